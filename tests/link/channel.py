"""The channel, from the devices' symbols to the base station's resource grid. Noise has power 1."""

from functools import cache

import numpy as np
import sionna.phy
from sionna.phy.channel.tr38901 import TDL
from sionna.phy.nr import PUSCHConfig

SUBCARRIER_SPACING_HZ = 30e3
SYMBOL_SECONDS = 0.5e-3 / 14
CARRIER_HZ = 3.5e9
PRB_SUBCARRIERS = 12
DMRS_PORTS = 4


@cache
def dmrs_pilots(prbs):
    """[port, subcarrier] of type 1 DMRS. The symbol has no data, so pilots are 3 dB up."""
    pilots = []
    for port in range(DMRS_PORTS):
        config = PUSCHConfig()
        config.carrier.subcarrier_spacing = 30
        config.carrier.n_size_grid = prbs
        config.dmrs.num_cdm_groups_without_data = 2
        config.dmrs.dmrs_port_set = [port]
        pilots.append(config.dmrs_grid[0, :, config.dmrs_symbol_indices[0]])
    return np.array(pilots)


@cache
def data_seconds(symbol_count):
    """Each data symbol's time from the DMRS: mapping type A in a whole slot, B in half of one."""
    dmrs_symbol = 2 if symbol_count == 14 else 0
    return (np.delete(np.arange(symbol_count), dmrs_symbol) - dmrs_symbol) * SYMBOL_SECONDS


def complex_noise(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


class Channel:
    """Each device's frequency response and frequency offset, fixed for a run."""

    def __init__(self, name, options):
        self.evm, self.offset_hz = options.evm, options.offset_hz
        self.pilots = dmrs_pilots(options.prbs)
        frequencies_hz = np.arange(options.prbs * PRB_SUBCARRIERS) * SUBCARRIER_SPACING_HZ
        gains, delays_s, powers = draw_paths(name, options.devices, options.seed)
        steering = np.exp(-2j * np.pi * np.outer(delays_s, frequencies_hz))
        responses = gains @ steering
        # A device's reported SNR is its mean over the carrier, fading included.
        self.responses = responses / np.sqrt(np.mean(abs(responses) ** 2, axis=1, keepdims=True))
        self.covariance = (steering.T * powers) @ steering.conj()
        signs = np.random.default_rng([options.seed, 1]).choice([-1, 1], options.devices)
        self.offsets_hz = signs * options.offset_hz

    @cache  # noqa: B019 (channels live as long as the process)
    def basis(self, subcarrier_count):
        """Columns whose sum, with independent unit weights, has the statistics of a response."""
        powers, vectors = np.linalg.eigh(self.covariance[:subcarrier_count, :subcarrier_count])
        matters = powers > 1e-7 * powers[-1]
        return vectors[:, matters] * np.sqrt(powers[matters])

    def propagate(self, devices, powers, pilots, symbols, subcarriers, rng):
        """Returns what arrives of each device's pilots and of its [symbol, subcarrier] data."""
        phases = np.exp(2j * np.pi * rng.random(len(devices)))
        gains = self.responses[devices, subcarriers] * (np.sqrt(powers) * phases)[:, None]
        seconds = data_seconds(symbols.shape[1] + 1)
        drift = np.exp(2j * np.pi * self.offsets_hz[devices, None] * seconds)
        pilots = pilots + self.evm * complex_noise(rng, *pilots.shape)
        symbols = symbols + self.evm * complex_noise(rng, *symbols.shape)
        return gains * pilots, gains[:, None, :] * drift[:, :, None] * symbols


def draw_paths(name, devices, seed):
    """Returns [device, path] gains, and the paths' delays and mean powers."""
    if name == "flat":
        return np.ones((devices, 1)), np.zeros(1), np.ones(1)
    sionna.phy.config.seed = seed
    model = TDL(name.removeprefix("tdl-").upper(), carrier_frequency=CARRIER_HZ)
    gains, delays_s = model(devices, 1, 1.0)
    powers = model.mean_powers.numpy().real.astype(float)
    return gains.numpy().reshape(devices, -1), delays_s[0, 0, 0].numpy().astype(float), powers
