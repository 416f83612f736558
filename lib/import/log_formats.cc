#include "lib/import/log_formats.h"

#include <map>

#include <re2/re2.h>

#include "lib/import/re2_text.h"

namespace noma {
namespace {

constexpr std::string_view kSrsranLogSignature = R"(\d\d:\d\d:\d\d\.\d{6} +\[[\w -]{2,12}\])";
constexpr std::string_view kSrsranLogNeeds =
    "PUSCH: line with a sinr and no METRICS line with a pusch_snr_db; set log.phy_level to info, "
    "and let a UE send";
constexpr std::string_view kSrsranUeCreated =
    R"(ue=(?P<index>\d+) rnti=(?P<rnti>0x\w+) proc="UE Create")";
constexpr std::string_view kSrsranUeDeleted =
    R"(ue=(?P<index>\d+)(?: rnti=\w+)? proc="UE Delete": Procedure finished|)"
    R"(rnti=(?P<rnti>\w+)[^{}]* type=ue_rem)";
constexpr std::string_view kNotLora = "not LoRa, so there is no SNR";

constexpr LogFormat GNetTrackLog(std::string_view signature) {
  return {.name = "G-NetTrack log",
          .signature = signature,
          .snr = "snr",
          .not_device = "node",
          .is_downlink = true};
}

constexpr auto kLogFormats = std::to_array<LogFormat>({
    {.name = "srsENB JSON report",
     .syntax = Syntax::kJson,
     .signature = R"re("(ue_rnti|cell_container|sector_container|sector_start)")re",
     .needs = "UE report with a ul_snr",
     .records = "ue_list",
     .time = "timestamp",
     .device = "ue_rnti",
     .snr = "ul_snr",
     .cell = "pci|carrier_id|sector_id",
     .headroom = "ul_phr",
     .buffer = "ul_bsr",
     .bit_rate = "ul_bitrate",
     .spelling = DeviceSpelling::kRnti,
     .zero_is_missing = true},
    {.name = "srsRAN Project JSON metrics",
     .syntax = Syntax::kJson,
     .signature = R"re("(ue_list|cell_metrics)")re",
     .needs = "UE report with a pusch_snr_db; no UE joined the cell, or none sent",
     .records = "ue_list",
     .release = "event_list",
     .time = "timestamp",
     .device = "rnti",
     .snr = "pusch_snr_db",
     .cell = "pci",
     .headroom = "last_phr",
     .buffer = "bsr",
     .bit_rate = "ul_brate",
     .spelling = DeviceSpelling::kRnti,
     .zero_is_missing = true},
    {.name = "ChirpStack 4 events",
     .syntax = Syntax::kJson,
     .signature = R"("deviceInfo"\s*:)",
     .needs = "uplink with an rxInfo",
     .records = "rxInfo",
     .time = "time|rxInfo.gwTime|rxInfo.time|rxInfo.nsTime",
     .device = "deviceInfo.devEui",
     .snr = "rxInfo.snr",
     .skip_if = "txInfo.modulation.fsk|txInfo.modulation.lrFhss",
     .skip_reason = kNotLora,
     .is_lorawan = true},
    {.name = "ChirpStack 3 events",
     .syntax = Syntax::kJson,
     .signature = R"("devEUI"\s*:)",
     .needs = "uplink with an rxInfo",
     .records = "rxInfo",
     .time = "rxInfo.time|publishedAt",
     .device = "devEUI",
     .snr = "rxInfo.loRaSNR",
     .skip_if = "txInfo.fskModulationInfo",
     .skip_reason = kNotLora,
     .is_lorawan = true},
    {.name = "The Things Stack messages",
     .syntax = Syntax::kJson,
     .signature = R"("end_device_ids"\s*:)",
     .needs = "uplink_message with an rx_metadata",
     .records = "uplink_message.rx_metadata",
     .time = "received_at|uplink_message.received_at",
     .device = "end_device_ids.device_id|end_device_ids.dev_eui",
     .snr = "uplink_message.rx_metadata.snr",
     .skip_if = "uplink_message.settings.data_rate.fsk|uplink_message.settings.data_rate.lrfhss",
     .skip_reason = kNotLora,
     .is_lorawan = true},

    {.name = "OpenAirInterface MAC statistics",
     .syntax = Syntax::kLines,
     .signature = R"(ulsch_rounds \d|Frame\.Slot \d|\[NR_(MAC|PHY|RRC)\])",
     .needs = "ulsch_rounds line with an SNR; older releases leave the SNR out of those lines",
     .records = R"(UE +(?P<rnti>\w+): +ulsch_rounds(?:.*? SNR +(?P<snr>[^ ,]+))?)"
                R"((?:.* goodput +(?P<goodput>[\d.]+ \w+))?)",
     .context_lines =
         {R"(Frame\.Slot +(?P<frame>\d+))",
          R"(RNTI +(?P<rnti>\w+) .*(?:in-sync|(?P<stale>out-of-sync))(?: PH (?P<ph>\S+))?)",
          R"(UE (?P<rnti>\w+): MAC: +TX +\d+ +RX +(?P<rx>\d+) )"},
     .release = R"(Remove NR rnti 0x(?P<rnti>\w+))",
     .device = "rnti",
     .snr = "snr",
     .headroom = "ph",
     .bit_rate = "goodput",
     .total_bytes = "rx",
     .skip_if = "stale",
     .skip_reason = "the UE is out of sync, so its SNR is stale",
     .spelling = DeviceSpelling::kHexRntiAsPrinted,
     .period_frames = 128},
    {.name = "srsRAN log",
     .syntax = Syntax::kLines,
     .signature = kSrsranLogSignature,
     .needs = kSrsranLogNeeds,
     .records = R"((?P<time>(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d\.\d+) +\[.*\] +PUSCH: )",
     .context_lines = {kSrsranUeCreated},
     .release = kSrsranUeDeleted,
     .time = "time",
     .device = "rnti",
     .snr = "sinr|snr",
     .spelling = DeviceSpelling::kHexRnti},
    {.name = "srsRAN log of METRICS lines",
     .syntax = Syntax::kLines,
     .signature = kSrsranLogSignature,
     .needs = kSrsranLogNeeds,
     .records = R"((?P<time>\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\.\d+) +\[.* pusch_snr_db=)",
     .context_lines = {kSrsranUeCreated},
     .release = kSrsranUeDeleted,
     .time = "time",
     .device = "rnti",
     .snr = "pusch_snr_db",
     .cell = "pci",
     .headroom = "last_phr",
     .buffer = "bsr",
     .bit_rate = "ul_brate|ul_brate_kbps",  // Both are in bit/s.
     .prbs = "ul_nof_prbs",
     .spelling = DeviceSpelling::kHexRnti},
    {.name = "srsRAN console table",
     .syntax = Syntax::kConsole,
     .signature = R"(rnti[ |]+cqi .* brate |==== [eg]N(ode)?B started)",
     .needs = "row of a UE below a header with pusch or snr; press t in the console to print them",
     .records = R"(\brnti[ |]+cqi .* (pusch|snr) )",
     .release = R"(Disconnecting rnti=0x(?P<rnti>\w+))",
     .device = "rnti",
     .snr = "pusch|snr",
     .cell = "pci",
     .headroom = "phr",
     .buffer = "bsr",
     .bit_rate = "brate",
     .spelling = DeviceSpelling::kHexRnti,
     .period_frames = 100},

    {.name = "OMNeT++ result vectors",
     .syntax = Syntax::kVectors,
     .signature = R"((?i)\b(vecvalue|attrvalue)\b)",
     .needs = "vector rcvdSinrUl or measuredSinrUl; name another with --snr-column",
     .time = "vectime",
     .device = "module",
     .snr = "rcvdSinrUl|measuredSinrUl",
     .cell = "run"},
    {.name = "NumPy array",
     .syntax = Syntax::kNumpy,
     .signature = R"(^\x93NUMPY)",
     .needs = "value"},

    {.name = "K7 link trace",
     .signature = "src dst meanrssi",
     .device = "src",
     .receiver = "dst",
     // Thermal noise in the 2 MHz of an IEEE 802.15.4 channel, and a noise figure of 6 dB.
     .noise_dbm = -105},
    {.name = "ns-3 SINR table",  // DlRsrpSinrStats.txt
     .signature = "time cellid imsi rnti rsrp sinr",
     .snr = "sinr",
     .unit = ChannelUnit::kLinear,
     .is_downlink = true},
    {.name = "ns-3 SINR table", .signature = "time cellid rnti"},
    {.name = "srsLTE/SCOPE metrics",
     .signature = "imsi ulsinr",
     .snr = "ulsinr",
     .zero_is_missing = true},
    {.name = "FlexRIC MAC_UE table", .signature = "tstamp nbid rnti puschsnr", .cell = "nbid"},
    // The releases with no column cc count seconds.
    {.name = "srsUE metrics",
     .signature = "time cc dlsnr",
     .snr = "dlsnr",
     .time_unit_seconds = 1e-3,
     .zero_is_missing = true},
    GNetTrackLog("timestamp operatorname snr"),
    GNetTrackLog("timestamp networktech snr"),
    {.name = "table"},
});

}  // namespace

std::span<const LogFormat> LogFormats() { return kLogFormats; }

const RE2& CompiledPattern(std::string_view pattern) {
  static const std::map<std::string_view, RE2> kPatterns = [] {
    std::map<std::string_view, RE2> patterns;
    for (const LogFormat& row : kLogFormats) {
      for (const auto text : {row.signature, row.records, row.release})
        patterns.try_emplace(text, Re2Text(text), RE2::Latin1);
      for (const auto text : row.context_lines)
        patterns.try_emplace(text, Re2Text(text), RE2::Latin1);
    }
    return patterns;
  }();
  return kPatterns.at(pattern);
}

bool HasSignature(const LogFormat& format, std::string_view text) {
  return format.syntax != Syntax::kTable &&
         RE2::PartialMatch(Re2Text(text), CompiledPattern(format.signature));
}

std::string DescribeLack(const LogFormat& format) {
  return fmt::format("its layout is \"{}\", but it has no {}", format.name, format.needs);
}

}  // namespace noma
