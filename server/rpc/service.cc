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

// Reports are read as bytes. The generated stream cannot tell one that does not parse from a clean
// end, and would answer it with OK.
template <typename DecisionMessage>
using SlotStream = grpc::ServerReaderWriter<DecisionMessage, grpc::ByteBuffer>;

class SchedulerService final
    : public Generated::WithCallbackMethod_WatchFrames<Generated::Service> {
 public:
  SchedulerService(Gate& gate, CellRegistry& cells) : gate_(gate), cells_(cells) {
    AddSlotStream<v1::SlotReport, v1::SlotDecision>("ScheduleSlots");
    AddSlotStream<v1::NrSlotReport, v1::NrSlotDecision>("ScheduleNrSlots");
  }

  grpc::Status CreateCell(ServerContext* context, const v1::CreateCellRequest* request,
                          v1::CreateCellResponse* response) override {
    return ForCellId(__func__, *context, request->cell_id(), [&] {
      NOMA_ASSIGN_OR_RETURN(*response, cells_.Create(request->cell_id(), request->config()));
      return OkStatus();
    });
  }

  grpc::Status GetCell(ServerContext* context, const v1::GetCellRequest* request,
                       v1::GetCellResponse* response) override {
    return InCell(__func__, *context, Role::kViewer, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    *response->mutable_cell() = visit.cell->Describe();
                    return OkStatus();
                  });
  }

  grpc::Status ListCells(ServerContext* context, const v1::ListCellsRequest* /*request*/,
                         v1::ListCellsResponse* response) override {
    const Status status = gate_.Authorize(*context, Role::kViewer).status();
    if (status.ok()) {
      for (const auto& cell : cells_.All()) *response->add_cells() = cell->Describe();
    }
    return gate_.Reply(__func__, status);
  }

  grpc::Status UpdateCell(ServerContext* context, const v1::UpdateCellRequest* request,
                          v1::UpdateCellResponse* response) override {
    return InCell(__func__, *context, Role::kOperator, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    NOMA_RETURN_IF_ERROR(visit.cell->Update(*request));
                    *response->mutable_cell() = visit.cell->Describe();
                    return OkStatus();
                  });
  }

  grpc::Status DeleteCell(ServerContext* context, const v1::DeleteCellRequest* request,
                          v1::DeleteCellResponse* /*response*/) override {
    return ForCellId(__func__, *context, request->cell_id(),
                     [&] { return cells_.Delete(request->cell_id()); });
  }

  grpc::Status ExportCell(ServerContext* context, const v1::ExportCellRequest* request,
                          v1::ExportCellResponse* response) override {
    return ForCellId(__func__, *context, request->cell_id(), [&] {
      NOMA_ASSIGN_OR_RETURN(*response->mutable_snapshot(), cells_.Export(request->cell_id()));
      return OkStatus();
    });
  }

  grpc::Status ImportCell(ServerContext* context, const v1::ImportCellRequest* request,
                          v1::ImportCellResponse* response) override {
    return ForCellId(__func__, *context, request->cell_id(), [&] {
      NOMA_ASSIGN_OR_RETURN(const auto cell,
                            cells_.Import(request->cell_id(), request->snapshot()));
      *response->mutable_cell() = cell->Describe();
      return OkStatus();
    });
  }

  grpc::Status ScheduleSlot(ServerContext* context, const v1::SlotReport* request,
                            v1::SlotDecision* response) override {
    return InCell(__func__, *context, Role::kRan, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    return visit.cell->Schedule(/*driver=*/nullptr, *request, *response);
                  });
  }

  grpc::Status AwaitChoices(ServerContext* context, const v1::AwaitChoicesRequest* request,
                            v1::AwaitChoicesResponse* response) override {
    return InCell(__func__, *context, Role::kRan, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    NOMA_ASSIGN_OR_RETURN(const Gate::StreamPermit permit,
                                          gate_.OpenStream(Gate::Pool::kRan));
                    NOMA_ASSIGN_OR_RETURN(*response, visit.cell->AwaitChoices(*request, [context] {
                      return context->IsCancelled();
                    }));
                    return OkStatus();
                  });
  }

  grpc::Status RemoveDevices(ServerContext* context, const v1::RemoveDevicesRequest* request,
                             v1::RemoveDevicesResponse* response) override {
    return InCell(__func__, *context, Role::kRan, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    NOMA_ASSIGN_OR_RETURN(const int removed, visit.cell->Remove(*request));
                    response->set_removed_devices(removed);
                    return OkStatus();
                  });
  }

  grpc::Status UpdateDevices(ServerContext* context, const v1::UpdateDevicesRequest* request,
                             v1::UpdateDevicesResponse* /*response*/) override {
    return InCell(__func__, *context, Role::kRan, request->cell_id(),
                  [&](const Gate::Visit& visit) { return visit.cell->UpdateDevices(*request); });
  }

  grpc::Status RegisterDevices(ServerContext* context, const v1::RegisterDevicesRequest* request,
                               v1::RegisterDevicesResponse* response) override {
    return InCell(__func__, *context, Role::kAgent, request->cell_id(),
                  [&](const Gate::Visit& visit) {
                    NOMA_ASSIGN_OR_RETURN(const DeviceConfig config,
                                          visit.cell->Register(visit.agent, *request));
                    *response->mutable_config() = ToProto(config);
                    *response->mutable_cell() = visit.cell->Describe();
                    return OkStatus();
                  });
  }

  grpc::Status ChoosePowers(ServerContext* context, const v1::ChoosePowersRequest* request,
                            v1::ChoosePowersResponse* response) override {
    return InCell(
        __func__, *context, Role::kAgent, request->cell_id(), [&](const Gate::Visit& visit) {
          NOMA_ASSIGN_OR_RETURN(const int late_frames, visit.cell->Choose(visit.agent, *request));
          response->set_late_frames(late_frames);
          return OkStatus();
        });
  }

  grpc::ServerWriteReactor<v1::WatchFramesResponse>* WatchFrames(
      grpc::CallbackServerContext* context, const v1::WatchFramesRequest* request) override {
    return StartFrameWatch(gate_, *context, *request);
  }

 private:
  // An operator's call on the registry.
  template <typename Action>
  grpc::Status ForCellId(const char* method, const ServerContext& context,
                         const std::string& cell_id, Action action) {
    const Status admitted = gate_.Admit(context, Role::kOperator, cell_id).status();
    return gate_.Reply(method, admitted.ok() ? action() : admitted);
  }

  // A call on a cell that exists.
  template <typename Action>
  grpc::Status InCell(const char* method, const ServerContext& context, Role role,
                      const std::string& cell_id, Action action) {
    const StatusOr<Gate::Visit> visit = gate_.Enter(context, role, cell_id);
    return gate_.Reply(method, visit.ok() ? action(*visit) : visit.status());
  }

  template <typename ReportMessage, typename DecisionMessage>
  void AddSlotStream(const char* method) {
    const auto* const methods = v1::CreateCellRequest::descriptor()->file()->service(0);
    MarkMethodStreamed(methods->FindMethodByName(method)->index(),
                       new grpc::internal::BidiStreamingHandler<SchedulerService, grpc::ByteBuffer,
                                                                DecisionMessage>(
                           [method](SchedulerService* service, ServerContext* context,
                                    SlotStream<DecisionMessage>* stream) {
                             return service->gate_.Reply(
                                 method, service->Drive<ReportMessage>(*context, *stream));
                           },
                           this));
  }

  template <typename ReportMessage, typename DecisionMessage>
  Status Drive(const ServerContext& context, SlotStream<DecisionMessage>& stream) {
    NOMA_RETURN_IF_ERROR(gate_.Authorize(context, Role::kRan).status());
    NOMA_ASSIGN_OR_RETURN(const Gate::StreamPermit permit, gate_.OpenStream(Gate::Pool::kRan));
    Gate::Visit visit;
    const absl::Cleanup release = [&] {
      if (visit.cell) visit.cell->Release(&stream);
    };
    grpc::ByteBuffer bytes;
    ReportMessage report;
    DecisionMessage decision;
    while (stream.Read(&bytes)) {
      if (!grpc::SerializationTraits<ReportMessage>::Deserialize(&bytes, &report).ok()) {
        return Invalid("a message on the stream is not a {}", report.GetTypeName());
      }
      if (!visit.cell) {
        NOMA_ASSIGN_OR_RETURN(visit, gate_.Enter(context, Role::kRan, report.cell_id()));
      } else if (!report.cell_id().empty() && report.cell_id() != visit.cell->id()) {
        return Invalid("cell_id is {}, but this stream drives cell {}", Quoted(report.cell_id()),
                       visit.cell->id());
      }
      NOMA_RETURN_IF_ERROR(visit.cell->Schedule(&stream, report, decision));
      if (!stream.Write(decision)) break;
    }
    return OkStatus();
  }

  Gate& gate_;
  CellRegistry& cells_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeSchedulerService(Gate& gate, CellRegistry& cells) {
  return std::make_unique<SchedulerService>(gate, cells);
}

}  // namespace noma
