#include "server/rpc/service.h"

#include <absl/cleanup/cleanup.h>

#include "lib/base/text.h"
#include "noma/v1/scheduler.grpc.pb.h"
#include "proto/cpp/convert.h"
#include "server/rpc/frame_watch.h"

namespace noma {
namespace {

using grpc::ServerContext;
using Generated = v1::SchedulerService;

// Every call is served as a stream of unparsed messages. The generated handlers would parse a
// request before its token is checked, and cannot distinguish a malformed report from the end of
// the stream.
template <typename Response>
using ByteStream = grpc::ServerReaderWriter<Response, grpc::ByteBuffer>;

class SchedulerService final
    : public Generated::WithRawCallbackMethod_WatchFrames<Generated::Service> {
 public:
  SchedulerService(AdmissionControl& admission, CellRegistry& cells)
      : admission_(admission), cells_(cells) {
    using S = SchedulerService;
    AddCall("CreateCell", Role::kOperator, kMaxSettingsBytes, &S::HandleCreateCell);
    AddCall("GetCell", Role::kViewer, kMaxSettingsBytes, &S::HandleGetCell);
    AddCall("ListCells", Role::kViewer, kMaxSettingsBytes, &S::HandleListCells);
    AddCall("UpdateCell", Role::kOperator, kMaxSettingsBytes, &S::HandleUpdateCell);
    AddCall("DeleteCell", Role::kOperator, kMaxSettingsBytes, &S::HandleDeleteCell);
    AddCall("ExportCell", Role::kOperator, kMaxSettingsBytes, &S::HandleExportCell);
    AddCall("ImportCell", Role::kOperator, kAnySize, &S::HandleImportCell);
    AddCall("ScheduleSlot", Role::kRan, kAnySize, &S::HandleScheduleSlot);
    AddCall("AwaitChoices", Role::kRan, kMaxSettingsBytes, &S::HandleAwaitChoices);
    AddCall("RemoveDevices", Role::kRan, kMaxDeviceListBytes, &S::HandleRemoveDevices);
    AddCall("UpdateDevices", Role::kRan, kMaxDeviceListBytes, &S::HandleUpdateDevices);
    AddCall("RegisterDevices", Role::kAgent, kMaxDeviceListBytes, &S::HandleRegisterDevices);
    AddCall("ChoosePowers", Role::kAgent, kAnySize, &S::HandleChoosePowers);
    AddCall("ListDevices", Role::kViewer, kMaxSettingsBytes, &S::HandleListDevices);
    AddCall("ListDecisions", Role::kViewer, kMaxSettingsBytes, &S::HandleListDecisions);
    AddSlotStream<v1::SlotReport, v1::SlotDecision>("ScheduleSlots");
    AddSlotStream<v1::NrSlotReport, v1::NrSlotDecision>("ScheduleNrSlots");
  }

  grpc::ServerWriteReactor<grpc::ByteBuffer>* WatchFrames(
      grpc::CallbackServerContext* context, const grpc::ByteBuffer* request) override {
    return StartFrameWatch(admission_, *context, *request);
  }

 private:
  // A call whose token and route have been checked.
  struct Caller {
    const ServerContext& context;
    AgentName agent;
  };

  Status HandleCreateCell(const Caller& /*caller*/, const v1::CreateCellRequest& request,
                          v1::CreateCellResponse& response) {
    NOMA_ASSIGN_OR_RETURN(response, cells_.Create(request.cell_id(), request.config()));
    return OkStatus();
  }

  Status HandleGetCell(const Caller& caller, const v1::GetCellRequest& request,
                       v1::GetCellResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    *response.mutable_cell() = cell->Describe();
    return OkStatus();
  }

  Status HandleListCells(const Caller& /*caller*/, const v1::ListCellsRequest& /*request*/,
                         v1::ListCellsResponse& response) {
    for (const auto& cell : cells_.All()) *response.add_cells() = cell->Describe();
    return OkStatus();
  }

  Status HandleUpdateCell(const Caller& caller, const v1::UpdateCellRequest& request,
                          v1::UpdateCellResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_RETURN_IF_ERROR(cell->Update(request));
    *response.mutable_cell() = cell->Describe();
    return OkStatus();
  }

  Status HandleDeleteCell(const Caller& caller, const v1::DeleteCellRequest& request,
                          v1::DeleteCellResponse& /*response*/) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    return cells_.Delete(*cell);
  }

  Status HandleExportCell(const Caller& caller, const v1::ExportCellRequest& request,
                          v1::ExportCellResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(*response.mutable_snapshot(), cells_.Export(*cell));
    return OkStatus();
  }

  Status HandleImportCell(const Caller& /*caller*/, const v1::ImportCellRequest& request,
                          v1::ImportCellResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, cells_.Import(request.cell_id(), request.snapshot()));
    *response.mutable_cell() = cell->Describe();
    return OkStatus();
  }

  Status HandleScheduleSlot(const Caller& caller, const v1::SlotReport& request,
                            v1::SlotDecision& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    return cell->Schedule(/*driver=*/nullptr, request, response);
  }

  Status HandleAwaitChoices(const Caller& caller, const v1::AwaitChoicesRequest& request,
                            v1::AwaitChoicesResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(const AdmissionControl::StreamPermit permit,
                          admission_.OpenStream(AdmissionControl::Pool::kRan));
    NOMA_ASSIGN_OR_RETURN(
        response, cell->AwaitChoices(request, [&] { return caller.context.IsCancelled(); }));
    return OkStatus();
  }

  Status HandleRemoveDevices(const Caller& caller, const v1::RemoveDevicesRequest& request,
                             v1::RemoveDevicesResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(const int removed, cell->Remove(request));
    response.set_removed_devices(removed);
    return OkStatus();
  }

  Status HandleUpdateDevices(const Caller& caller, const v1::UpdateDevicesRequest& request,
                             v1::UpdateDevicesResponse& /*response*/) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    return cell->UpdateDevices(request);
  }

  Status HandleRegisterDevices(const Caller& caller, const v1::RegisterDevicesRequest& request,
                               v1::RegisterDevicesResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_RETURN_IF_ERROR(admission_.CheckDeviceCount(caller.agent, request.device_ids_size()));
    NOMA_ASSIGN_OR_RETURN(const DeviceConfig config, cell->Register(caller.agent, request));
    *response.mutable_config() = ToProto(config);
    *response.mutable_cell() = cell->Describe();
    return OkStatus();
  }

  Status HandleChoosePowers(const Caller& caller, const v1::ChoosePowersRequest& request,
                            v1::ChoosePowersResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    NOMA_RETURN_IF_ERROR(admission_.CheckDeviceCount(caller.agent, request.device_ids_size()));
    NOMA_ASSIGN_OR_RETURN(const int late_frames, cell->Choose(caller.agent, request));
    response.set_late_frames(late_frames);
    return OkStatus();
  }

  Status HandleListDevices(const Caller& caller, const v1::ListDevicesRequest& request,
                           v1::ListDevicesResponse& response) {
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    return cell->ListDevices(caller.agent, request, response);
  }

  Status HandleListDecisions(const Caller& caller, const v1::ListDecisionsRequest& request,
                             v1::ListDecisionsResponse& response) {
    if (caller.agent) return absl::PermissionDeniedError("an agent's token may not read decisions");
    NOMA_ASSIGN_OR_RETURN(const auto cell, admission_.FindCell(caller.context, request.cell_id()));
    return cell->ListDecisions(request, response);
  }

  // Replaces a method's generated handler with `serve`, which reads unparsed bytes.
  //
  // This needs grpc::internal: the public ways to receive bytes are all asynchronous or callback
  // based, and a slot stream needs a synchronous handler (see service.h). gRPC's generated code
  // installs its handlers with the same class and the same call.
  template <typename Response, typename Serve>
  void AddHandler(const char* method, Serve serve) {
    const auto* const methods = v1::CreateCellRequest::descriptor()->file()->service(0);
    MarkMethodStreamed(
        methods->FindMethodByName(method)->index(),
        new grpc::internal::BidiStreamingHandler<SchedulerService, grpc::ByteBuffer, Response>(
            [method, serve](SchedulerService* service, ServerContext* context,
                            ByteStream<Response>* stream) {
              return service->admission_.FinishCall(method, serve(*context, *stream));
            },
            this));
  }

  template <typename Request, typename Response>
  void AddCall(const char* method, Role role, int64_t max_bytes,
               Status (SchedulerService::*handle)(const Caller&, const Request&, Response&)) {
    AddHandler<Response>(
        method, [=, this](const ServerContext& context, ByteStream<Response>& stream) {
          NOMA_ASSIGN_OR_RETURN(AgentName agent, admission_.Authorize(context, role));
          RequestMemory::Reservation memory(admission_.request_memory());
          grpc::ByteBuffer bytes;
          Request request;
          if (!stream.Read(&bytes)) return Invalid("the call has no request");
          NOMA_RETURN_IF_ERROR(memory.Parse(bytes, max_bytes, request));
          if constexpr (requires { request.cell_id(); }) {
            NOMA_RETURN_IF_ERROR(AdmissionControl::CheckRoute(context, request.cell_id()));
          }
          Response response;
          NOMA_RETURN_IF_ERROR((this->*handle)({context, std::move(agent)}, request, response));
          stream.Write(response);
          return OkStatus();
        });
  }

  template <typename ReportMessage, typename DecisionMessage>
  void AddSlotStream(const char* method) {
    AddHandler<DecisionMessage>(
        method, [this](const ServerContext& context, ByteStream<DecisionMessage>& stream) {
          return ServeSlotStream<ReportMessage>(context, stream);
        });
  }

  template <typename ReportMessage, typename DecisionMessage>
  Status ServeSlotStream(const ServerContext& context, ByteStream<DecisionMessage>& stream) {
    NOMA_RETURN_IF_ERROR(admission_.Authorize(context, Role::kRan).status());
    NOMA_ASSIGN_OR_RETURN(const AdmissionControl::StreamPermit permit,
                          admission_.OpenStream(AdmissionControl::Pool::kRan));
    CellRegistry::CellPtr cell;
    const absl::Cleanup release = [&] {
      if (cell) cell->ReleaseDriver(&stream);
    };
    RequestMemory::Reservation memory(admission_.request_memory());
    grpc::ByteBuffer bytes;
    ReportMessage report;
    DecisionMessage decision;
    while (stream.Read(&bytes)) {
      NOMA_RETURN_IF_ERROR(memory.Parse(bytes, kAnySize, report));
      if (!cell) {
        NOMA_RETURN_IF_ERROR(AdmissionControl::CheckRoute(context, report.cell_id()));
        NOMA_ASSIGN_OR_RETURN(cell, admission_.FindCell(context, report.cell_id()));
      } else if (!report.cell_id().empty() && report.cell_id() != cell->id()) {
        return Invalid("cell_id is {}, but this stream drives cell {}", Quoted(report.cell_id()),
                       cell->id());
      }
      NOMA_RETURN_IF_ERROR(cell->Schedule(&stream, report, decision));
      if (!stream.Write(decision)) break;
    }
    return OkStatus();
  }

  AdmissionControl& admission_;
  CellRegistry& cells_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeSchedulerService(AdmissionControl& admission,
                                                    CellRegistry& cells) {
  return std::make_unique<SchedulerService>(admission, cells);
}

}  // namespace noma
