#include "server/rpc/listeners.h"

#include <future>

#include <absl/strings/str_join.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include "lib/base/check.h"
#include "proto/cpp/transport.h"

namespace noma {
namespace {

constexpr const char* kServiceName = "noma.v1.SchedulerService";

StatusOr<std::shared_ptr<grpc::ServerCredentials>> CredentialsOf(const ServerOptions& options) {
  if (options.tls_cert.empty() && options.tls_key.empty() && options.tls_client_ca.empty()) {
    return grpc::InsecureServerCredentials();
  }
  if (options.tls_cert.empty() || options.tls_key.empty())
    return Invalid("TLS needs both --tls-cert and --tls-key");
  grpc::SslServerCredentialsOptions tls;
  auto& pair = tls.pem_key_cert_pairs.emplace_back();
  NOMA_ASSIGN_OR_RETURN(pair.private_key, ReadPem(options.tls_key));
  NOMA_ASSIGN_OR_RETURN(pair.cert_chain, ReadPem(options.tls_cert));
  if (!options.tls_client_ca.empty()) {
    NOMA_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadPem(options.tls_client_ca));
    tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(tls);
}

Status CheckExposure(const Address& address, const ServerOptions& options) {
  const bool authenticates_callers = !options.tokens.empty() || !options.tls_client_ca.empty();
  if (address.IsLocal() || options.allow_insecure ||
      (authenticates_callers && !options.tls_cert.empty())) {
    return OkStatus();
  }
  return Invalid(
      "--listen {} is beyond loopback. Add --tls-cert and --tls-key with --tokens or "
      "--tls-client-ca or, on a trusted network, --allow-insecure",
      address.ToString());
}

StatusOr<std::unique_ptr<grpc::Server>> Listen(
    grpc::ServerBuilder& builder, std::span<Address> addresses,
    const std::shared_ptr<grpc::ServerCredentials>& credentials) {
  std::vector<std::string> names;
  for (Address& address : addresses) {
    NOMA_RETURN_IF_ERROR(address.CheckNotTaken());
    names.push_back(address.ToString());
    builder.AddListeningPort(names.back(), credentials, &address.port);
  }
  if (std::unique_ptr<grpc::Server> server = builder.BuildAndStart()) return server;
  return Error(StatusCode::kUnavailable,
               "cannot listen on {}: it is already in use or not an address of this machine, or "
               "the TLS key does not fit",
               absl::StrJoin(names, " and "));
}

}  // namespace

Listeners::Listeners() = default;

StatusOr<std::unique_ptr<Listeners>> Listeners::Start(const ServerOptions& options,
                                                      grpc::Service& service) {
  std::unique_ptr<Listeners> listeners(new Listeners);
  for (const std::string& text : options.listen) {
    NOMA_ASSIGN_OR_RETURN(listeners->addresses_.emplace_back(), Address::Parse(text));
    NOMA_RETURN_IF_ERROR(CheckExposure(listeners->addresses_.back(), options));
  }
  NOMA_ASSIGN_OR_RETURN(const auto credentials, CredentialsOf(options));

  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  ApplyServerSettings(builder, options.max_message_mib << 20);
  // No ResourceQuota: when one runs out, gRPC resets healthy slot streams along with the others.
  builder.RegisterService(&service);
  NOMA_ASSIGN_OR_RETURN(auto server, Listen(builder, listeners->addresses_, credentials));
  listeners->servers_.push_back(std::move(server));

  if (options.health_listen) {
    NOMA_ASSIGN_OR_RETURN(listeners->health_address_, Address::Parse(*options.health_listen));
    grpc::ServerBuilder health_builder;
    ApplyServerSettings(health_builder, /*max_message_bytes=*/4096);
    NOMA_ASSIGN_OR_RETURN(server, Listen(health_builder, {&*listeners->health_address_, 1},
                                         grpc::InsecureServerCredentials()));
    listeners->servers_.push_back(std::move(server));
  }
  listeners->SetServing(true);
  return listeners;
}

Listeners::~Listeners() {
  const auto deadline = std::chrono::system_clock::now() + std::chrono::milliseconds(200);
  for (const auto& server : servers_) server->Shutdown(deadline);
}

void Listeners::SetServing(bool is_serving) {
  for (const auto& server : servers_) {
    server->GetHealthCheckService()->SetServingStatus("", is_serving);
    server->GetHealthCheckService()->SetServingStatus(kServiceName, is_serving);
  }
}

Status CheckHealth(const ServerOptions& options) {
  NOMA_DCHECK(!options.listen.empty());  // The default has been filled in.
  if (!options.health_listen && !options.tls_cert.empty())
    return Invalid("with TLS, --check-health needs --health-listen");
  NOMA_ASSIGN_OR_RETURN(Address address,
                        Address::Parse(options.health_listen.value_or(options.listen.front())));
  if (address.host == "0.0.0.0" || address.host == "[::]") address.host = "127.0.0.1";

  // An encoded HealthCheckResponse with the status SERVING. The request is empty.
  constexpr std::string_view kServing = "\x08\x01";
  grpc::Slice slice;
  const grpc::ByteBuffer request(&slice, 1);
  grpc::ByteBuffer response;
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(3));
  std::promise<grpc::Status> done;
  grpc::GenericStub stub(grpc::CreateCustomChannel(
      address.ToString(), grpc::InsecureChannelCredentials(), ClientSettings()));
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &response,
                 [&](const grpc::Status& status) { done.set_value(status); });
  NOMA_RETURN_IF_ERROR(At(address.ToString(), FromGrpc(done.get_future().get())));
  if (response.DumpToSingleSlice(&slice).ok() &&
      std::equal(slice.begin(), slice.end(), kServing.begin(), kServing.end())) {
    return OkStatus();
  }
  return Error(StatusCode::kUnavailable, "{} is not serving; its log says why", address.ToString());
}

}  // namespace noma
