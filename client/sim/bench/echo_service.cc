#include "client/sim/bench/echo_service.h"

#include <grpcpp/grpcpp.h>

#include "lib/base/file.h"
#include "lib/program/stop_signal.h"
#include "noma/v1/scheduler.grpc.pb.h"
#include "proto/cpp/convert.h"
#include "proto/cpp/runtime.h"
#include "proto/cpp/transport.h"

namespace noma {
namespace {

class EchoService final : public v1::SchedulerService::Service {
 public:
  explicit EchoService(int grants) {
    const Grant grant{.device = 1, .power_dbm = 23, .sinr_db = 10, .bits = 1000};
    ToProto(Decision{{1, 1}, std::vector(grants, grant)}, decision_);
  }

  grpc::Status ScheduleSlots(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::SlotDecision, v1::SlotReport>* stream) override {
    for (v1::SlotReport report; stream->Read(&report) && stream->Write(decision_);) {
    }
    return grpc::Status::OK;
  }

 private:
  v1::SlotDecision decision_;
};

}  // namespace

Status ServeEcho(int grants, const std::string& address_file) {
  StopSignal stop;
  NOMA_RETURN_IF_ERROR(StartRuntime());
  EchoService service(grants);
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
