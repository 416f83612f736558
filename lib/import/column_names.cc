#include "lib/import/column_names.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <vector>

#include "lib/trace/table/fields.h"

namespace noma {
namespace {

using WordList = std::initializer_list<std::string_view>;

bool IsOneOf(std::string_view word, WordList list) {
  return std::find(list.begin(), list.end(), word) != list.end();
}

bool HasAny(const std::vector<std::string>& words, WordList list) {
  return std::any_of(words.begin(), words.end(),
                     [list](const std::string& word) { return IsOneOf(word, list); });
}

// In lower case: "ulSINRdB [avg]" gives ul, sinr, db, avg.
std::vector<std::string> WordsOf(std::string_view name) {
  const std::string lower = LowerCase(name);
  std::vector<std::string> words;
  bool is_in_word = false;
  for (size_t i = 0; i < name.size(); ++i) {
    const std::string_view rest = std::string_view{lower}.substr(i);
    if (rest.starts_with("snr") || rest.starts_with("sinr")) {
      i += words.emplace_back(rest.starts_with("snr") ? "snr" : "sinr").size() - 1;
      is_in_word = false;
    } else if (IsLetter(name[i]) || IsDigit(name[i]) || (name[i] & 0x80) != 0) {
      const bool starts_camel_word = is_in_word && name[i] != lower[i] &&
                                     name[i - 1] == lower[i - 1] && name.substr(i - 1, 2) != "dB";
      if (!is_in_word || starts_camel_word) words.emplace_back();
      words.back() += lower[i];
      is_in_word = true;
    } else {
      is_in_word = false;
    }
  }
  return words;
}

std::optional<double> SecondsIn(std::string_view word) {
  if (IsOneOf(word, {"sec", "secs", "second", "seconds"})) word = "s";
  if (IsOneOf(word, {"msec", "millis", "milliseconds"})) word = "ms";
  if (IsOneOf(word, {"usec", "\u00b5s", "\u03bcs", "micros", "microseconds"})) word = "us";
  if (IsOneOf(word, {"nsec", "nanos", "nanoseconds"})) word = "ns";
  if (IsOneOf(word, {"minutes", "hours", "days"})) word = word.substr(0, word[0] == 'm' ? 3 : 1);
  const Named<double>* const unit = FindByName(kTimeUnits, word);
  return unit == nullptr ? std::nullopt : std::optional(unit->value);
}

std::optional<ChannelUnit> UnitIn(const std::vector<std::string>& words, std::string_view name) {
  const bool has_tenth = name.find("0.1") != std::string_view::npos;
  if (HasAny(words, {"dbm"})) return ChannelUnit::kDbm;
  if (HasAny(words, {"decidb", "tenths", "x10"}) || has_tenth) return ChannelUnit::kDeciDb;
  if (HasAny(words, {"linear", "lin"})) return ChannelUnit::kLinear;
  if (HasAny(words, {"db"})) return ChannelUnit::kDb;
  return {};
}

}  // namespace

TimeName ReadTimeName(std::string_view name) {
  TimeName time;
  const std::vector<std::string> words = WordsOf(name);
  std::string stem;
  for (const std::string& word : words) {
    if (const std::optional<double> unit = SecondsIn(word)) {
      time.unit_seconds = unit;
    } else if (!IsOneOf(word, {"in", "utc", "iso"})) {
      stem += word;
    }
  }
  if (IsOneOf(stem, {"timestamp", "datetime"})) {
    time.rank = 4;
  } else if (IsOneOf(stem, {"time", "ts", "t", "epoch", "unixtime", "simtime", "elapsed",
                            "receivedat", "createdat", "tstamp"})) {
    time.rank = 3;
  } else if (HasAny(words,
                    {"air", "delay", "latency", "duration", "response", "trip", "processing"})) {
    time.rank = 0;  // A duration, not a timestamp.
  } else if (stem == "date") {
    time.rank = 2;
  } else if (HasAny(words, {"time", "timestamp", "epoch"}) ||
             IsOneOf(KeyOf(name), {"seconds", "sec", "ms", "millis", "utc"})) {
    time.rank = 1;
  }
  return time;
}

int DeviceRankOf(std::string_view name) {
  // Best first. An RNTI comes last, since it changes on each connection.
  constexpr std::array<std::string_view, 23> kStems = {
      "device", "imsi",   "supi",   "imei", "deveui", "devaddr",  "dev",     "ue",
      "node",   "mote",   "sensor", "src",  "sender", "terminal", "station", "sta",
      "user",   "client", "tag",    "mac",  "source", "rnti",     "crnti"};
  const std::string key = KeyOf(name);
  for (int i = 0; i < std::ssize(kStems); ++i) {
    if (key.starts_with(kStems[i]) &&
        IsOneOf(std::string_view{key}.substr(kStems[i].size()),
                {"", "id", "name", "no", "number", "index", "idx", "eui", "addr", "address"})) {
      return kVagueDeviceRank + static_cast<int>(kStems.size()) - i;
    }
  }
  return IsOneOf(key, {"id", "name"}) ? kVagueDeviceRank : 0;
}

ChannelName ReadChannelName(std::string_view name) {
  const std::vector<std::string> words = WordsOf(name);
  const bool is_ratio = HasAny(words, {"snr", "sinr"}) || KeyOf(name).starts_with("signaltonoise");
  ChannelName channel{.is_downlink = SaysDownlink(name), .unit = UnitIn(words, name)};
  channel.is_power =
      !is_ratio && (HasAny(words, {"rssi", "rsrp", "rss"}) || channel.unit == ChannelUnit::kDbm);
  if (channel.is_power) channel.unit = ChannelUnit::kDbm;
  for (const std::string& word : words) {
    if (!IsOneOf(word, {"snr", "sinr", "rssi", "rsrp", "db", "dbm", "linear", "lin", "ul", "uplink",
                        "pusch", "avg", "mean", "average", "rx", "value"})) {
      channel.other_words += word;
    }
  }
  const bool is_statistic =
      HasAny(words, {"min", "max", "std", "stdev", "stddev", "var", "count", "target", "threshold",
                     "margin", "required", "tx", "noise"}) &&
      !KeyOf(name).starts_with("signaltonoise");
  if (is_statistic || (!is_ratio && !channel.is_power)) return channel;
  channel.is_at_gateway = std::any_of(words.begin(), words.end(), [](std::string_view word) {
    return IsOneOf(word.substr(0, word.find_last_not_of("0123456789") + 1),
                   {"gw", "gtw", "gateway", "bs", "base", "basestation", "enb", "gnb", "up", "sink",
                    "concentrator", "coordinator", "hub", "ap"});
  });
  channel.is_link_end =
      channel.is_at_gateway || HasAny(words, {"local", "remote", "master", "slave", "sender",
                                              "receiver", "client", "server"});
  if (channel.is_downlink) {
    channel.rank = 1;
  } else if (HasAny(words, {"pucch", "srs", "prach"})) {
    channel.rank = 2;
  } else {
    channel.rank = HasAny(words, {"ul", "uplink", "pusch"}) ? 4 : 3;
  }
  return channel;
}

bool SaysDownlink(std::string_view text) {
  const std::vector<std::string> words = WordsOf(text);
  return HasAny(words, {"dl", "downlink", "down", "pdsch", "pdcch", "ssb"}) &&
         !HasAny(words, {"ul", "uplink"});
}

double BitsPerBufferUnit(std::string_view name) {
  return HasAny(WordsOf(name), {"bit", "bits"}) ? 1 : 8;
}

}  // namespace noma
