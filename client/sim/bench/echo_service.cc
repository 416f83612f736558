#include "client/sim/bench/echo_service.h"

#include <grpcpp/grpcpp.h>

#include "lib/base/file.h"
#include "lib/program/stop_signal.h"
#include "noma/v1/scheduler.grpc.pb.h"
#include "proto/cpp/convert_nr.h"
#include "proto/cpp/runtime.h"
#include "proto/cpp/transport.h"

namespace noma {
namespace {

// The values are typical, since a number's size on the wire depends on it.
template <typename Decision, typename MakeGrant>
Decision DecisionOfSize(EchoSize size, MakeGrant make_grant) {
  Decision decision{.time = {1, 1}};
  for (int i = 0, order = 0, last_group = 0; i < size.grants; ++i, ++order) {
    const auto group = static_cast<int>(int64_t{i} * size.groups / size.grants);
    if (std::exchange(last_group, group) != group) order = 0;
    decision.grants.push_back(make_grant(group, order));
  }
  return decision;
}

Grant UsualGrant(int group, int order) {
  return {.rb = group,
          .decode_order = order,
          .device = 1,
          .power_dbm = 23,
          .sinr_db = 10,
          .bits = 1000};
}

NrGrant UsualNrGrant(int group, int order) {
  return {.resource = {.first_prb = group, .prb_count = 1, .symbol_count = 14},
          .decode_order = order,
          .device = 1,
          .mcs = 10,
          .tbs_bits = 256,
          .power_dbm = 23,
          .dmrs_port = order,
          .sinr_db = 10};
}

template <typename Decision, typename Report>
grpc::Status Echo(grpc::ServerReaderWriter<Decision, Report>& stream, const Decision& decision) {
  for (Report report; stream.Read(&report) && stream.Write(decision);) {
  }
  return grpc::Status::OK;
}

class EchoService final : public v1::SchedulerService::Service {
 public:
  explicit EchoService(EchoSize size) {
    ToProto(DecisionOfSize<Decision>(size, UsualGrant), decision_);
    ToProto(DecisionOfSize<NrDecision>(size, UsualNrGrant), nr_decision_);
  }

  grpc::Status ScheduleSlots(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::SlotDecision, v1::SlotReport>* stream) override {
    return Echo(*stream, decision_);
  }

  grpc::Status ScheduleNrSlots(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::NrSlotDecision, v1::NrSlotReport>* stream) override {
    return Echo(*stream, nr_decision_);
  }

 private:
  v1::SlotDecision decision_;
  v1::NrSlotDecision nr_decision_;
};

}  // namespace

Status ServeEcho(EchoSize size, const std::string& address_file) {
  StopSignal stop;
  NOMA_RETURN_IF_ERROR(StartRuntime());
  EchoService service(size);
  grpc::ServerBuilder builder;
  ApplyServerSettings(builder, kDefaultMaxMessageBytes);
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
      .RegisterService(&service);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (!server) return absl::UnavailableError("the echo service cannot listen on loopback");
  NOMA_RETURN_IF_ERROR(WriteFile(address_file, fmt::format("listen=127.0.0.1:{}\n", port)));
  stop.Wait();
  server->Shutdown(std::chrono::system_clock::now());
  return OkStatus();
}

}  // namespace noma
