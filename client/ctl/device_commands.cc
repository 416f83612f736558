// noma-ctl devices and explain.
#include <algorithm>

#include "client/ctl/commands.h"
#include "client/ctl/json.h"
#include "client/table.h"

namespace noma {
namespace {

constexpr int kTableDevices = 50;

struct DeviceListFlags {
  v1::DeviceOrder order = v1::DEVICE_ORDER_LOSS;
  std::optional<int> limit;
};

// Pages in order of loss can miss a device of a running cell, so a list of more than one page is
// fetched whole, in order of id, and sorted here.
StatusOr<v1::ListDevicesResponse> FetchDevices(CellClient& client, v1::DeviceOrder order,
                                               int limit) {
  constexpr int kPageDevices = 5000;
  v1::ListDevicesRequest request;
  request.set_order(limit <= kPageDevices ? order : v1::DEVICE_ORDER_ID);
  request.set_page_size(std::min(limit, kPageDevices));
  NOMA_ASSIGN_OR_RETURN(v1::ListDevicesResponse all, client.ListDevices(request));
  auto& devices = *all.mutable_devices();
  request.set_page_token(all.next_page_token());
  while (limit > kPageDevices && !request.page_token().empty()) {
    NOMA_ASSIGN_OR_RETURN(const v1::ListDevicesResponse page, client.ListDevices(request));
    devices.MergeFrom(page.devices());
    request.set_page_token(page.next_page_token());
  }
  if (order == v1::DEVICE_ORDER_LOSS) {
    std::stable_sort(devices.pointer_begin(), devices.pointer_end(),
                     [](const auto* a, const auto* b) { return a->lost() > b->lost(); });
  }
  if (devices.size() > limit) devices.DeleteSubrange(limit, devices.size() - limit);
  return all;
}

std::string ReasonText(v1::LossReason reason) {
  std::string words = ShortNameOf(*v1::LossReason_descriptor(), reason);
  std::ranges::replace(words, '_', ' ');
  return words;
}

TableRow RowOf(const v1::DeviceStory& story) {
  const auto decimal = [](bool is_known, float value) {
    return is_known ? fmt::format("{:.1f}", value) : "-";
  };
  std::string reason = story.lost() == 0 ? "" : ReasonText(story.reason());
  if (story.has_shortfall_db()) reason += fmt::format(", by {:.1f} dB", story.shortfall_db());
  return {ToText(story.device_id()),
          ToText(story.offered()),
          ToText(story.delivered()),
          ToText(story.lost()),
          decimal(story.has_mean_delay_slots(), story.mean_delay_slots()),
          decimal(story.has_snr_db(), story.snr_db()),
          story.has_snr_age_slots() ? ToText(story.snr_age_slots()) : "-",
          decimal(story.has_power_dbm(), story.power_dbm()),
          story.has_mcs() ? ToText(story.mcs()) : "-",
          decimal(story.has_bler(), 100 * story.bler()),
          reason};
}

void PrintDevices(const v1::ListDevicesResponse& list) {
  std::vector<TableRow> rows = {{"device", "offered", "delivered", "lost", "delay", "SNR dB",
                                 "SNR age", "dBm", "MCS", "BLER %", "main reason"}};
  for (const v1::DeviceStory& story : list.devices()) rows.push_back(RowOf(story));
  PrintTable(rows, {0, 10});
  fmt::print("\n{} of {} devices{}. Delay and age are in slots.\n", list.devices_size(),
             list.device_count(),
             list.devices_size() < list.device_count() ? "; --limit 0 lists all" : "");
  std::string losses;
  for (const v1::LossCount& count : list.cell_losses()) {
    losses += fmt::format("{}{} {}", losses.empty() ? "" : ", ", count.packets(),
                          ReasonText(count.reason()));
  }
  if (!losses.empty()) fmt::print("The cell's lost packets: {}.\n", losses);
}

Status ShowDevices(CellClient& client, const CtlOptions& options, const DeviceListFlags& flags) {
  NOMA_RETURN_IF_ERROR(CheckRange("--limit", flags.limit, 0, INT32_MAX));
  const int limit = flags.limit.value_or(options.json ? 0 : kTableDevices);
  NOMA_ASSIGN_OR_RETURN(const v1::ListDevicesResponse list,
                        FetchDevices(client, flags.order, limit == 0 ? INT32_MAX : limit));
  if (options.json) {
    CtlJson json = MessageToJson(list);
    json.erase("next_page_token");
    PrintJsonLine(json);
  } else if (list.devices().empty()) {
    fmt::print("cell {} has no devices\n", client.cell_id());
  } else {
    PrintDevices(list);
  }
  return OkStatus();
}

// Returns nullopt if `id` is absent or the cell does not know the device.
StatusOr<std::optional<v1::DeviceStory>> FetchStory(CellClient& client,
                                                    std::optional<DeviceId> id) {
  if (!id) return std::nullopt;
  v1::ListDevicesRequest request;
  request.add_device_ids(*id);
  NOMA_ASSIGN_OR_RETURN(const v1::ListDevicesResponse list, client.ListDevices(request));
  return list.devices().empty() ? std::nullopt : std::optional(list.devices(0));
}

Status ExplainDevice(CellClient& client, const CtlOptions& options, const std::string& device) {
  const std::optional<DeviceId> number = ParseDeviceId(device);
  // A trace may name a device "0x4601" or "07", and a replay then gives it the id of that name.
  for (const std::optional<DeviceId> id : {number, std::optional(DeviceIdOf(device))}) {
    NOMA_ASSIGN_OR_RETURN(const std::optional<v1::DeviceStory> story, FetchStory(client, id));
    if (!story) continue;
    options.json ? PrintJsonLine(MessageToJson(*story)) : fmt::print("{}\n", story->explanation());
    return OkStatus();
  }
  // Logs print an RNTI in hexadecimal, often without the 0x.
  const bool is_bare_hex =
      FetchStory(client, ParseDeviceId("0x" + device)).value_or(std::nullopt).has_value();
  return Error(StatusCode::kNotFound,
               "cell {0} has no device {1}{2}; `noma-ctl devices {0}` lists those that it has",
               client.cell_id(), number ? device : Quoted(device),
               is_bare_hex ? fmt::format(" (did you mean 0x{}?)", device) : "");
}

}  // namespace

void AddDeviceCommands(Command& program, const CtlOptions& options) {
  const auto flags = std::make_shared<DeviceListFlags>();
  AddCellCommand(program, options, "devices",
                 "List a cell's devices, worst first, with the reasons",
                 [&, flags](CellClient& cell) { return ShowDevices(cell, options, *flags); })
      .Add("--sort", "loss", "loss or id",
           [flags](std::string_view text) {
             if (text != "loss" && text != "id")
               return Invalid("{} is not loss or id", Quoted(text));
             flags->order = text == "id" ? v1::DEVICE_ORDER_ID : v1::DEVICE_ORDER_LOSS;
             return OkStatus();
           })
      .Add("--limit", "50, or all with --json", "Most devices to list; 0 for all",
           [flags](std::string_view text) { return Parse(text, flags->limit); })
      .Footer("Example:\n  noma-ctl devices lab --limit 10");

  const auto device = std::make_shared<std::string>();
  AddCellCommand(program, options, "explain", "Say how a device fares, why, and what to change",
                 [&, device](CellClient& cell) { return ExplainDevice(cell, options, *device); })
      .Add("DEVICE", *device, "Its id, such as 17921 or 0x4601, or its name in a replayed trace")
      .Required()
      .Footer("Example:\n  noma-ctl explain lab 0x4601");
}

}  // namespace noma
