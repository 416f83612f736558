#include "client/cell_client.h"

#include <set>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "client/watchdog.h"
#include "lib/base/check.h"
#include "lib/base/file.h"
#include "lib/base/mutex.h"
#include "noma/v1/scheduler.grpc.pb.h"
#include "proto/cpp/transport.h"

namespace noma {
namespace {

using Stub = v1::SchedulerService::Stub;

constexpr size_t kDevicesPerCall = 500;

// gRPC aborts if a metadata value is not printable ASCII.
bool IsPlainAscii(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), absl::ascii_isgraph);
}

StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsOf(
    const ConnectionOptions& options) {
  if (options.tls_cert.empty() != options.tls_key.empty())
    return Invalid("--tls-cert and --tls-key go together");
  if (!options.tls && options.tls_ca.empty() && options.tls_cert.empty() &&
      options.tls_server_name.empty()) {
    return grpc::InsecureChannelCredentials();
  }
  grpc::SslCredentialsOptions tls;
  if (!options.tls_ca.empty()) {
    NOMA_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadPem(options.tls_ca));
  }
  if (!options.tls_cert.empty()) {
    NOMA_ASSIGN_OR_RETURN(tls.pem_cert_chain, ReadPem(options.tls_cert));
    NOMA_ASSIGN_OR_RETURN(tls.pem_private_key, ReadPem(options.tls_key));
  }
  return grpc::SslCredentials(tls);
}

StatusOr<std::string> ReadToken(const std::string& path) {
  NOMA_ASSIGN_OR_RETURN(std::string token, ReadTextFile(path, 4096));
  absl::StripAsciiWhitespace(&token);
  if (!IsPlainAscii(token))
    return Invalid("{}: must hold one token and nothing else, in ASCII", path);
  return token;
}

// gRPC's connection errors describe its internals. This replaces the common ones with the likely
// cause and its remedy.
Status ExplainRpcError(const grpc::Status& reply, const std::string& server) {
  Status status = FromGrpc(reply);
  const auto has = [&](const char* words) { return absl::StrContains(status.message(), words); };
  if (absl::IsUnimplemented(status) && status.message().empty()) {
    return Error(status.code(), "the server at {} does not have this call; is it an older release?",
                 server);
  }
  if (!absl::IsUnavailable(status)) return status;
  if (has("http1.x") || has("Failed parsing HTTP/2")) {
    return Error(
        status.code(),
        "{} answers, but not in gRPC; if it is the metrics port, give the server's --listen "
        "address, whose port is 50051 by default",
        server);
  }
  if (has("Connection refused") || has("No such file or directory")) {
    return Error(status.code(),
                 "no server is listening at {}; start noma-server, or check --server", server);
  }
  if (has("wrong version number") || has("WRONG_VERSION_NUMBER")) {
    return Error(status.code(), "{} does not use TLS; leave out the --tls flags", server);
  }
  if (has("failed to connect") && has("Socket closed")) {
    return Error(status.code(),
                 "{} closed the connection before it answered; is that the metrics port, or a "
                 "server that needs TLS (--tls-ca)?",
                 server);
  }
  return status;
}

std::chrono::system_clock::time_point DeadlineIn(std::chrono::duration<double> time) {
  return std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::milliseconds>(time);
}

}  // namespace

struct CellClient::Transport {
  // A call's context. It is registered while it exists, so that Cancel can cancel it.
  class Call : public grpc::ClientContext {
   public:
    explicit Call(Transport& transport) : transport_(transport) {
      for (const auto& [key, value] : transport.metadata) AddMetadata(key, value);
      const MutexLock lock(transport.mutex);
      if (!transport.cell_uid.empty()) AddMetadata(kCellUidMetadata, transport.cell_uid);
      transport.calls.insert(this);
      if (transport.is_cancelled) TryCancel();
    }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() {
      const MutexLock lock(transport_.mutex);
      transport_.calls.erase(this);
    }

   private:
    Transport& transport_;
  };

  template <typename Report, typename Decision>
  class SlotStream {
   public:
    using Stream = std::unique_ptr<grpc::ClientReaderWriter<Report, Decision>>;

    SlotStream(Transport& transport, Stream (Stub::*open)(grpc::ClientContext*))
        : transport_(transport), open_(open) {}
    SlotStream(const SlotStream&) = delete;
    SlotStream& operator=(const SlotStream&) = delete;

    // Waits for the stream's status, so that the server has released the cell for the next driver
    // before this process exits.
    ~SlotStream() {
      if (!stream_) return;
      const Watchdog::Guard guard(*watchdog_);
      stream_->WritesDone();
      stream_->Finish();
    }

    Status Exchange(Report& report, Decision& decision) {
      if (!stream_) {
        call_.emplace(transport_);
        watchdog_.emplace(transport_.timeout, [this] { call_->TryCancel(); });
      }
      report.set_cell_id(transport_.cell_id);
      Status status;
      {
        const Watchdog::Guard guard(*watchdog_);
        if (!stream_) stream_ = ((*transport_.stub).*open_)(&*call_);
        if (stream_->Write(report) && stream_->Read(&decision)) return OkStatus();
        status = ExplainRpcError(stream_->Finish(), transport_.server);
      }
      if (watchdog_->has_fired()) status = transport_.TimedOut("a slot");
      watchdog_.reset();
      stream_.reset();
      call_.reset();
      return status.ok() ? absl::UnavailableError("the server ended the slot stream") : status;
    }

   private:
    Transport& transport_;
    Stream (Stub::*open_)(grpc::ClientContext*);
    std::optional<Call> call_;
    Stream stream_;
    std::optional<Watchdog> watchdog_;  // A gRPC deadline would cover the whole stream.
  };

  template <typename Request, typename Response>
  StatusOr<Response> Unary(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                        Response*),
                           Request request) {  // NOLINT(performance-unnecessary-value-param)
    if constexpr (requires { request.cell_id(); }) request.set_cell_id(cell_id);
    Call call(*this);
    call.set_deadline(DeadlineIn(timeout));
    Response response;
    const Status status = ExplainRpcError(((*stub).*method)(&call, request, &response), server);
    if (absl::IsDeadlineExceeded(status)) return TimedOut("a call");
    NOMA_RETURN_IF_ERROR(status);
    return response;
  }

  Status TimedOut(std::string_view what) const {
    return Error(StatusCode::kUnavailable, "{} did not answer {} in {} s", server, what,
                 timeout.count());
  }

  std::string server;
  std::string cell_id;
  std::unique_ptr<Stub> stub;
  std::vector<std::pair<std::string, std::string>> metadata;

  Mutex mutex;
  std::string cell_uid ABSL_GUARDED_BY(mutex);
  std::set<Call*> calls ABSL_GUARDED_BY(mutex);
  bool is_cancelled ABSL_GUARDED_BY(mutex) = false;

  std::chrono::duration<double> timeout{};
  SlotStream<v1::SlotReport, v1::SlotDecision> slots{*this, &Stub::ScheduleSlots};
  SlotStream<v1::NrSlotReport, v1::NrSlotDecision> nr_slots{*this, &Stub::ScheduleNrSlots};
};

CellClient::CellClient() : transport_(std::make_unique<Transport>()) {}

CellClient::~CellClient() = default;

StatusOr<std::unique_ptr<CellClient>> CellClient::Connect(const ConnectionOptions& options,
                                                          std::string cell_id) {
  if (!IsPlainAscii(cell_id))
    return Invalid("the cell {} must be named in ASCII, without spaces", Quoted(cell_id));
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<CellClient> client, Connect(options));
  client->transport_->metadata.emplace_back(kCellIdMetadata, cell_id);
  client->transport_->cell_id = std::move(cell_id);
  return client;
}

StatusOr<std::unique_ptr<CellClient>> CellClient::Connect(const ConnectionOptions& options) {
  if (options.server.starts_with("http://") || options.server.starts_with("https://")) {
    return Invalid("--server is {}; give HOST:PORT, without http://", Quoted(options.server));
  }
  std::unique_ptr<CellClient> client(new CellClient);
  Transport& transport = *client->transport_;
  transport.server = options.server;
  transport.timeout = std::chrono::duration<double>(options.timeout_seconds);
  if (!options.token_file.empty()) {
    NOMA_ASSIGN_OR_RETURN(const std::string token, ReadToken(options.token_file));
    transport.metadata.emplace_back("authorization", "Bearer " + token);
  }
  NOMA_ASSIGN_OR_RETURN(const auto credentials, CredentialsOf(options));
  grpc::ChannelArguments settings = ClientSettings();
  if (!options.tls_server_name.empty()) settings.SetSslTargetNameOverride(options.tls_server_name);
  transport.stub = v1::SchedulerService::NewStub(
      grpc::CreateCustomChannel(options.server, credentials, settings));
  return client;
}

const std::string& CellClient::cell_id() const { return transport_->cell_id; }

void CellClient::RequireUid(const std::string& uid) {
  const MutexLock lock(transport_->mutex);
  transport_->cell_uid = IsPlainAscii(uid) ? uid : "";
}

StatusOr<v1::CreateCellResponse> CellClient::Create(const CellConfig& config) {
  v1::CreateCellRequest request;
  *request.mutable_config() = ToProto(config);
  NOMA_ASSIGN_OR_RETURN(auto response, transport_->Unary(&Stub::CreateCell, request));
  if (config.nr && !response.cell().config().has_nr()) {
    if (response.created()) Delete().IgnoreError();
    return Error(StatusCode::kUnimplemented,
                 "the server is too old for NR cells, and made the paper's kind of cell {}; "
                 "upgrade it to 1.1 or later",
                 cell_id());
  }
  return response;
}

StatusOr<v1::Cell> CellClient::Get() {
  NOMA_ASSIGN_OR_RETURN(const auto response,
                        transport_->Unary(&Stub::GetCell, v1::GetCellRequest()));
  return response.cell();
}

Status CellClient::Delete() {
  return transport_->Unary(&Stub::DeleteCell, v1::DeleteCellRequest()).status();
}

StatusOr<v1::Cell> CellClient::Update(const v1::UpdateCellRequest& request) {
  NOMA_ASSIGN_OR_RETURN(const auto response, transport_->Unary(&Stub::UpdateCell, request));
  return response.cell();
}

StatusOr<v1::CellSnapshot> CellClient::Export() {
  NOMA_ASSIGN_OR_RETURN(auto response,
                        transport_->Unary(&Stub::ExportCell, v1::ExportCellRequest()));
  return std::move(*response.mutable_snapshot());
}

StatusOr<v1::Cell> CellClient::Import(v1::CellSnapshot snapshot) {
  v1::ImportCellRequest request;
  *request.mutable_snapshot() = std::move(snapshot);
  NOMA_ASSIGN_OR_RETURN(const auto response,
                        transport_->Unary(&Stub::ImportCell, std::move(request)));
  return response.cell();
}

StatusOr<v1::ListCellsResponse> CellClient::ListCells() {
  return transport_->Unary(&Stub::ListCells, v1::ListCellsRequest());
}

StatusOr<v1::ListDevicesResponse> CellClient::ListDevices(const v1::ListDevicesRequest& request) {
  return transport_->Unary(&Stub::ListDevices, request);
}

StatusOr<v1::ListDecisionsResponse> CellClient::ListDecisions(int limit) {
  v1::ListDecisionsRequest request;
  request.set_limit(limit);
  return transport_->Unary(&Stub::ListDecisions, request);
}

StatusOr<DeviceConfig> CellClient::Register(std::span<const DeviceId> devices,
                                            const v1::DeviceConfig& config) {
  v1::RegisterDevicesRequest request;
  *request.mutable_config() = config;
  for (size_t first = 0; first < devices.size(); first += kDevicesPerCall) {
    const auto batch = devices.subspan(first, std::min(kDevicesPerCall, devices.size() - first));
    request.mutable_device_ids()->Assign(batch.begin(), batch.end());
    NOMA_ASSIGN_OR_RETURN(const auto response, transport_->Unary(&Stub::RegisterDevices, request));
    *request.mutable_config() = response.config();
  }
  return FromProto(request.config());
}

StatusOr<int> CellClient::Choose(const PowerPlan& plan) {
  NOMA_DCHECK(plan.levels.size() == plan.devices.size() * plan.frames);
  v1::ChoosePowersRequest request;
  request.set_first_frame(plan.first_frame);
  request.set_frame_count(plan.frames);
  int late_frames = 0;
  for (size_t first = 0; first < plan.devices.size(); first += kDevicesPerCall) {
    const size_t end = std::min(first + kDevicesPerCall, plan.devices.size());
    request.mutable_device_ids()->Assign(plan.devices.begin() + first, plan.devices.begin() + end);
    request.mutable_levels()->Assign(plan.levels.begin() + first * plan.frames,
                                     plan.levels.begin() + end * plan.frames);
    NOMA_ASSIGN_OR_RETURN(const auto response, transport_->Unary(&Stub::ChoosePowers, request));
    late_frames = response.late_frames();
  }
  return late_frames;
}

StatusOr<v1::AwaitChoicesResponse> CellClient::AwaitChoices(FrameNumber frame, int min_devices,
                                                            double timeout_seconds) {
  v1::AwaitChoicesRequest request;
  request.set_frame(frame);
  request.set_min_devices(min_devices);
  request.set_timeout_seconds(timeout_seconds);
  return transport_->Unary(&Stub::AwaitChoices, request);
}

Status CellClient::Exchange(v1::SlotReport& report, v1::SlotDecision& decision) {
  return transport_->slots.Exchange(report, decision);
}

Status CellClient::Exchange(v1::NrSlotReport& report, v1::NrSlotDecision& decision) {
  return transport_->nr_slots.Exchange(report, decision);
}

Status CellClient::UpdateDevices(const v1::NrDeviceSettings& settings) {
  v1::UpdateDevicesRequest request;
  *request.mutable_settings() = settings;
  return transport_->Unary(&Stub::UpdateDevices, request).status();
}

Status CellClient::RemoveDevices(std::span<const DeviceId> devices) {
  v1::RemoveDevicesRequest request;
  request.mutable_device_ids()->Assign(devices.begin(), devices.end());
  return transport_->Unary(&Stub::RemoveDevices, request).status();
}

Status CellClient::Watch(FrameNumber from_frame, std::span<const DeviceId> devices,
                         const std::function<Status(const FrameResult&)>& on_result) {
  v1::WatchFramesRequest request;
  request.set_from_frame(from_frame);
  request.mutable_device_ids()->Assign(devices.begin(), devices.end());
  return WatchMessages(std::move(request), std::nullopt, [&](const v1::FrameResult& message) {
    NOMA_ASSIGN_OR_RETURN(const FrameResult result, FromProto(message));
    return on_result(result);
  });
}

Status CellClient::WatchMessages(v1::WatchFramesRequest request, std::optional<double> seconds,
                                 const std::function<Status(const v1::FrameResult&)>& on_result) {
  request.set_cell_id(cell_id());
  Transport::Call call(*transport_);
  if (seconds) call.set_deadline(DeadlineIn(std::chrono::duration<double>(*seconds)));
  const auto stream = transport_->stub->WatchFrames(&call, request);
  Status status;
  for (v1::WatchFramesResponse response; stream->Read(&response);) {
    if (!status.ok()) continue;  // Finish needs the stream to be drained first.
    status = on_result(response.result());
    if (!status.ok()) call.TryCancel();
  }
  status.Update(ExplainRpcError(stream->Finish(), transport_->server));
  return status.ok() ? absl::UnavailableError("the server ended the watch") : status;
}

void CellClient::Cancel() {
  const MutexLock lock(transport_->mutex);
  transport_->is_cancelled = true;
  for (Transport::Call* call : transport_->calls) call->TryCancel();
}

}  // namespace noma
