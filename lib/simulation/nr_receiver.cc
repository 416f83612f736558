#include "lib/simulation/nr_receiver.h"

#include <cmath>
#include <numbers>

#include "lib/base/check.h"
#include "lib/base/portable_math.h"
#include "lib/nr/rate_table.h"
#include "lib/nr/transport_block.h"

namespace noma {

void ReceiveGroup(const NrConfig& nr, double residual, std::span<const NrGrant> group,
                  std::span<IncomingSignal> signals) {
  NOMA_DCHECK(!group.empty() && signals.size() == group.size());
  const NrResource& resource = group.front().resource;
  const double elements = resource.prb_count * DataElementsPerPrb(nr, resource.symbol_count);
  const double estimation_noise = 1.0 / (kSubcarriersPerPrb * resource.prb_count);
  double left_by_earlier = 0;
  for (size_t order = 0; order < group.size(); ++order) {
    double interference = 1 + left_by_earlier;
    for (const IncomingSignal& later : signals.subspan(order + 1)) interference += later.snr;
    IncomingSignal& signal = signals[order];
    const Mcs mcs = McsTable(nr.mcs_table)[group[order].mcs];
    const double gain = 1 + signal.snr / interference / GapToCapacity(mcs.modulation_order);

    SoftBuffer& block = *signal.block;
    block.information_bits += elements * Log2(gain);
    block.variance +=
        elements * (1 - 1 / (gain * gain)) * std::numbers::log2e * std::numbers::log2e;
    const int bits = group[order].tbs_bits + CrcBits(group[order].tbs_bits);
    signal.decoded =
        block.information_bits - bits > block.needed_deviations * std::sqrt(block.variance);
    left_by_earlier += signal.decoded ? residual * signal.snr + estimation_noise : signal.snr;
  }
}

}  // namespace noma
