#include "lib/import/table_layout.h"

#include <fnmatch.h>

#include <algorithm>
#include <climits>
#include <set>

#include "lib/base/text.h"
#include "lib/import/column_names.h"

namespace noma {
namespace {

bool MatchesFlag(std::string_view name, const std::string& flag) {
  if (flag.find('*') == std::string::npos)
    return !KeyOf(flag).empty() && KeyOf(name) == KeyOf(flag);
  return !name.empty() && fnmatch(flag.c_str(), std::string(name).c_str(), FNM_CASEFOLD) == 0;
}

bool MatchesAnyFlag(std::string_view name, const std::vector<std::string>& flags) {
  return std::any_of(flags.begin(), flags.end(),
                     [name](const std::string& flag) { return MatchesFlag(name, flag); });
}

class LayoutChooser {
 public:
  LayoutChooser(const std::vector<Column>& columns, const LogOptions& options)
      : columns_(columns), options_(options) {
    for (const Column& column : columns) {
      keys_.push_back(KeyOf(column.name));
      channel_names_.push_back(ReadChannelName(column.name + " " + column.unit));
    }
  }

  StatusOr<TableLayout> Choose() {
    RecogniseFormat();
    NOMA_RETURN_IF_ERROR(ChooseTime());
    NOMA_RETURN_IF_ERROR(ChooseDevice());
    NOMA_RETURN_IF_ERROR(ChooseChannels());
    if (!options_.buffer_column.empty()) {
      if (layout_.channels.size() > 1) return Invalid("--buffer-column needs a row per device");
      NOMA_ASSIGN_OR_RETURN(layout_.buffer, Require("--buffer-column", options_.buffer_column));
    }
    layout_.cell = Find({layout_.format->cell, "cellid", "cell", "pci"});
    layout_.bit_rate = Find({"ulbrate", "ulbitrate"});
    layout_.direction = Find({"dlul", "uldl", "direction", "dir", "linkdirection", "link", "mode"});
    // Older ns-3 NR traces have it first, with no name.
    if (layout_.direction < 0 && keys_.front().empty()) layout_.direction = 0;
    if (layout_.device == Find({layout_.format->device})) {
      layout_.receiver = Find({layout_.format->receiver});
    }
    for (const RowFilter& filter : options_.filters) {
      NOMA_ASSIGN_OR_RETURN(const int column, Require("--where", filter.column));
      layout_.filters.push_back(column);
      if (column == layout_.direction) layout_.direction = -1;
      if (column == layout_.receiver) layout_.receiver = -1;
    }
    WarnOfUnusedColumns();
    return layout_;
  }

 private:
  // Warns of unused columns that may hold times or devices, if the layout was guessed.
  void WarnOfUnusedColumns() {
    const bool is_wide = layout_.channels.size() > 1;
    if (!is_wide && !layout_.format->signature.empty()) return;
    const auto is_unused = [this](int i) {
      const auto is_channel = [i](const ChannelColumn& channel) { return channel.index == i; };
      return i != layout_.time && i != layout_.date && i != layout_.buffer && !keys_[i].empty() &&
             std::none_of(layout_.channels.begin(), layout_.channels.end(), is_channel);
    };
    const std::vector<int> others = Best(
        [&](int i) { return is_unused(i) && i != layout_.device && channel_names_[i].rank == 0; });
    if (layout_.time < 0 && !others.empty()) {
      layout_.warnings.push_back(fmt::format(
          "found no column of times; if any of {} is one, give --time-column", Listing(others)));
    }
    if (layout_.device >= 0) return;
    const std::vector<int> suspects = Best([&](int i) {
      const bool is_ratio =
          keys_[i].find("snr") != std::string::npos || keys_[i].find("sinr") != std::string::npos;
      const bool is_channel = is_ratio && options_.snr_columns.empty();
      return is_unused(i) && !channel_names_[i].is_power &&
             (!is_wide || is_channel || DeviceRankOf(columns_[i].name) > 0);
    });
    if (suspects.empty()) return;
    layout_.warnings.push_back(fmt::format(
        "{}; if any of {} is a device or names one, give --snr-column or --device-column",
        is_wide ? "each SNR column was taken for a device" : "each file was taken for one device",
        Listing(suspects)));
  }

  // The column with the first of `keys` that is there.
  int Find(std::initializer_list<std::string_view> keys) const {
    for (const std::string_view key : keys) {
      const auto found = std::find(keys_.begin(), keys_.end(), key);
      if (found != keys_.end() && !key.empty()) return static_cast<int>(found - keys_.begin());
    }
    return -1;
  }

  template <typename Rank>
  std::vector<int> Best(Rank rank) const {
    std::vector<int> best;
    int best_rank = 1;
    for (int i = 0; i < std::ssize(columns_); ++i) {
      const int own_rank = rank(i);
      if (own_rank > best_rank) best.clear();
      if (own_rank >= best_rank) best.push_back(i);
      best_rank = std::max(best_rank, own_rank);
    }
    return best;
  }

  std::string Listing(const std::vector<int>& indices) const {
    constexpr size_t kMostListed = 8;
    std::string text;
    for (size_t i = 0; i < std::min(indices.size(), kMostListed); ++i) {
      text += (i == 0 ? "" : ", ") + Quoted(columns_[indices[i]].name);
    }
    if (indices.size() <= kMostListed) return text;
    return fmt::format("{} and {} more", text, indices.size() - kMostListed);
  }

  Status Lacks(std::string_view what) const {
    return Error(StatusCode::kNotFound, "{}; the columns are {}", what,
                 Listing(Best([this](int i) { return !keys_[i].empty(); })));
  }

  // If several columns match, an exact spelling is preferred.
  std::vector<int> Matches(const std::string& name) const {
    return Best(
        [&](int i) { return (columns_[i].name == name) + MatchesFlag(columns_[i].name, name); });
  }

  StatusOr<int> Require(std::string_view flag, const std::string& name) const {
    const std::vector<int> found = Matches(name);
    if (found.empty()) return Lacks(fmt::format("{}: there is no column {}", flag, Quoted(name)));
    if (found.size() > 1)
      return Invalid("{}: {} fits each of {}", flag, Quoted(name), Listing(found));
    return found.front();
  }

  void RecogniseFormat() {
    layout_.format = &*std::ranges::find_if(LogFormats(), [this](const LogFormat& format) {
      FieldSplitter keys;
      keys.Split(format.signature, ' ');
      return format.syntax == Syntax::kTable &&
             std::ranges::all_of(keys.fields(),
                                 [this](auto key) { return key.empty() || Find({key}) >= 0; });
    });
    if (const int snr = Find({layout_.format->snr}); snr >= 0) {
      ChannelName& name = channel_names_[snr];
      if (layout_.format->unit) name.unit = layout_.format->unit;
      name.is_downlink = layout_.format->is_downlink;
      name.rank = INT_MAX;
    }
  }

  Status ChooseTime() {
    if (options_.time_column.empty()) {
      const std::vector<int> best =
          Best([this](int i) { return ReadTimeName(columns_[i].name).rank; });
      if (best.empty() && Find({"frame"}) >= 0 && Find({"slot"}) >= 0 && Find({"snrdb"}) >= 0 &&
          Find({"packetbits", "packetbytes", "bufferbytes"}) >= 0) {
        return Error(StatusCode::kNotFound, "this is a trace already; `noma-sim replay` reads it");
      }
      if (best.empty()) return OkStatus();
      if (best.size() > 1 && ReadTimeName(columns_[best.front()].name).rank == 1) {
        return Invalid("the time may be any of {}; choose with --time-column", Listing(best));
      }
      layout_.time = best.front();
    } else {
      NOMA_ASSIGN_OR_RETURN(layout_.time, Require("--time-column", options_.time_column));
    }
    if (const int date = Find({"date", "day"}); date != layout_.time) layout_.date = date;
    return OkStatus();
  }

  Status ChooseDevice() {
    if (!options_.device_column.empty()) {
      NOMA_ASSIGN_OR_RETURN(layout_.device, Require("--device-column", options_.device_column));
    } else {
      const std::vector<int> best = Best([this](int i) {
        return keys_[i] == layout_.format->not_device ? 0 : DeviceRankOf(columns_[i].name);
      });
      if (!best.empty()) layout_.device = best.front();
    }
    layout_.device_is_rnti = layout_.device >= 0 && keys_[layout_.device].ends_with("rnti");
    return OkStatus();
  }

  Status ChooseChannels() {
    NOMA_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          options_.snr_columns.empty() ? GuessChannels() : NamedChannels());
    if (chosen.size() > 1) {
      if (!options_.device_column.empty()) {
        return Invalid("--device-column needs one channel column, not {}", Listing(chosen));
      }
      layout_.device = -1;
      layout_.device_is_rnti = false;
    }
    if (chosen.size() == 2 && options_.snr_columns.empty() && !IsSeries(chosen)) {
      layout_.warnings.push_back(
          fmt::format("{} were taken for two devices; if they are the ends of one link, choose the "
                      "uplink's with --snr-column",
                      Listing(chosen)));
    }
    layout_.has_usual_channel = chosen.front() == Find({layout_.format->snr});
    for (const int i : chosen) {
      layout_.channels.push_back({i, channel_names_[i].unit});
      layout_.is_downlink = layout_.is_downlink || channel_names_[i].is_downlink;
    }
    return OkStatus();
  }

  StatusOr<std::vector<int>> NamedChannels() const {
    std::set<int> chosen;
    for (const std::string& name : options_.snr_columns) {
      const std::vector<int> found = Matches(name);
      if (found.empty() || name.find('*') == std::string::npos) {
        NOMA_RETURN_IF_ERROR(Require("--snr-column", name).status());
      }
      chosen.insert(found.begin(), found.end());
    }
    if (chosen.size() > 1) chosen.erase(layout_.time);
    return std::vector<int>(chosen.begin(), chosen.end());
  }

  // Two names that differ only in a number or a last letter.
  bool IsSeries(const std::vector<int>& pair) const {
    const auto stem = [this](int i) {
      const std::string& words = channel_names_[i].other_words;
      return words.substr(0, std::min(words.find_last_not_of("0123456789") + 1, words.size() - 1));
    };
    return stem(pair[0]) == stem(pair[1]);
  }

  StatusOr<std::vector<int>> GuessChannels() const {
    const auto best_of = [this](bool is_power) {
      return Best([=, this](int i) {
        return channel_names_[i].is_power == is_power ? channel_names_[i].rank : 0;
      });
    };
    const bool wants_power = options_.unit == ChannelUnit::kDbm || options_.noise_dbm;
    std::vector<int> best = best_of(wants_power);
    if (best.empty()) best = best_of(!wants_power);
    if (best.empty())
      return Lacks("it is a table, but with no column of SNRs; name one with --snr-column");
    if (best.size() == 1) return best;

    std::vector<int> plain;
    std::set<std::string> distinct;
    for (const int i : best) {
      if (channel_names_[i].other_words.empty()) plain.push_back(i);
      distinct.insert(channel_names_[i].other_words);
    }
    if (plain.size() == 1) return plain;
    const bool has_device =
        !options_.device_column.empty() ||
        (layout_.device >= 0 && DeviceRankOf(columns_[layout_.device].name) > kVagueDeviceRank);
    const bool is_link =
        best.size() == 2 && !IsSeries(best) &&
        std::ranges::any_of(best, [this](int i) { return channel_names_[i].is_link_end; });
    std::vector<int> at_gateway = best;
    std::erase_if(at_gateway, [this](int i) { return !channel_names_[i].is_at_gateway; });
    if ((is_link || has_device) && at_gateway.size() == 1) return at_gateway;
    const bool are_devices = !has_device && !is_link && at_gateway.size() < best.size();
    if (are_devices && distinct.size() == best.size()) return best;
    return Invalid("the channel may be any of {}; choose with --snr-column", Listing(best));
  }

  const std::vector<Column>& columns_;
  const LogOptions& options_;
  std::vector<std::string> keys_;
  std::vector<ChannelName> channel_names_;
  TableLayout layout_;
};

}  // namespace

int HeaderScore(std::span<const std::string_view> names, const LogOptions& options) {
  bool has_time = false;
  bool has_channel = false;
  for (const std::string_view name : names) {
    has_time = has_time || (options.time_column.empty() ? ReadTimeName(name).rank > 0
                                                        : MatchesFlag(name, options.time_column));
    has_channel =
        has_channel || (options.snr_columns.empty() ? ReadChannelName(name).rank > 0
                                                    : MatchesAnyFlag(name, options.snr_columns));
  }
  return has_time + 2 * has_channel;
}

StatusOr<TableLayout> ChooseLayout(const std::vector<Column>& columns, const LogOptions& options) {
  return LayoutChooser(columns, options).Choose();
}

}  // namespace noma
