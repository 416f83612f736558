// noma-ctl web: serves the page in page/ and its data, read-only, on loopback.
#include <httplib.h>

#include <csignal>
#include <cstdio>
#include <thread>

#include <absl/strings/ascii.h>

#include "client/ctl/commands.h"
#include "client/ctl/embedded_files.h"
#include "client/ctl/web/page_data.h"
#include "lib/program/stop_signal.h"

namespace noma {
namespace {

using httplib::Request;
using httplib::Response;

constexpr const char* kLoopback = "127.0.0.1";
constexpr int kDefaultWebPort = 9465;

// The charset turns compression off: cpp-httplib compresses only the exact types that it knows, and
// that takes far longer than sending the data over loopback.
constexpr const char* kJsonType = "application/json; charset=utf-8";

void SendError(int http_status, const std::string& cause, Response& response) {
  response.status = http_status;
  response.set_content(JsonLine({{"error", cause}}), kJsonType);
}

int HttpStatusOf(const Status& status) {
  if (absl::IsNotFound(status)) return 404;
  if (absl::IsInvalidArgument(status)) return 400;
  if (absl::IsPermissionDenied(status) || absl::IsUnauthenticated(status)) return 403;
  return 503;
}

void SendJson(const StatusOr<CtlJson>& json, Response& response) {
  if (!json.ok()) return SendError(HttpStatusOf(json.status()), MessageOf(json.status()), response);
  response.set_content(JsonLine(*json), kJsonType);
}

// Prevents DNS rebinding, in which another site resolves its name to 127.0.0.1 so that its scripts
// can read the responses. Any port is allowed, since a tunnel can change it.
bool IsLoopbackHost(const std::string& header) {
  const size_t colon = header.rfind(':');
  const bool has_port = colon != std::string::npos &&
                        header.find_first_not_of("0123456789", colon + 1) == std::string::npos;
  const std::string name = absl::AsciiStrToLower(has_port ? header.substr(0, colon) : header);
  return name == kLoopback || name == "localhost" || name == "[::1]";
}

httplib::Server::HandlerResponse FilterRequest(const Request& request, Response& response) {
  if (request.get_header_value_count("Host") != 1 ||
      !IsLoopbackHost(request.get_header_value("Host"))) {
    SendError(403, "the Host header must be 127.0.0.1 or localhost", response);
  } else if (request.method != "GET" && request.method != "HEAD") {
    response.set_header("Allow", "GET, HEAD");
    SendError(405, "this page is read-only", response);
  } else {
    return httplib::Server::HandlerResponse::Unhandled;
  }
  return httplib::Server::HandlerResponse::Handled;
}

void ServeFile(const Request& request, Response& response) {
  static const std::map<std::string, std::string> types = {
      {".html", "text/html; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".svg", "image/svg+xml"}};
  const std::string name = request.path == "/" ? "index.html" : request.path.substr(1);
  const auto type = types.find(name.substr(std::min(name.rfind('.'), name.size())));
  const std::optional<std::string_view> text = FindEmbeddedFile(name);
  if (!text || type == types.end()) return SendError(404, "there is no such page", response);
  response.set_content(text->data(), text->size(), type->second);
}

template <typename T>
StatusOr<std::optional<T>> ParameterOf(const Request& request, const char* name) {
  std::optional<T> value;
  if (request.has_param(name))
    NOMA_RETURN_IF_ERROR(At(name, Parse(request.get_param_value(name), value)));
  return value;
}

StatusOr<CtlJson> FetchPartOfCell(const Request& request, PageData& data) {
  const std::string cell_id = request.matches[1];
  if (request.matches[2] == "frames") {
    NOMA_ASSIGN_OR_RETURN(const auto from_frame, ParameterOf<FrameNumber>(request, "from"));
    return data.Frames(cell_id, from_frame);
  }
  NOMA_ASSIGN_OR_RETURN(const auto limit, ParameterOf<int>(request, "limit"));
  return request.matches[2] == "devices" ? data.Devices(cell_id, limit.value_or(0))
                                         : data.Decisions(cell_id, limit.value_or(0));
}

void AddRoutes(httplib::Server& http, PageData& data) {
  http.set_pre_routing_handler(FilterRequest);
  http.set_default_headers(
      {{"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"},
       {"Cross-Origin-Resource-Policy", "same-origin"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  http.Get("/api/cells", [&](const Request& /*request*/, Response& response) {
    SendJson(data.Cells(), response);
  });
  http.Get("/api/cells/([^/]{1,63})/(frames|devices|decisions)",
           [&](const Request& request, Response& response) {
             SendJson(FetchPartOfCell(request, data), response);
           });
  http.Get("/[^/]{0,63}", ServeFile);
}

// Returns the port. Without --port, it picks a free one if the default is in use.
StatusOr<int> Bind(httplib::Server& http, std::optional<int> wanted_port) {
  NOMA_RETURN_IF_ERROR(CheckRange("--port", wanted_port, 0, UINT16_MAX));
  // The library's default, SO_REUSEPORT, would silently let two programs share a port.
  http.set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
  });
  const int port = wanted_port.value_or(kDefaultWebPort);
  if (port != 0 && http.bind_to_port(kLoopback, port)) return port;
  const int free_port = wanted_port.value_or(0) == 0 ? http.bind_to_any_port(kLoopback) : -1;
  if (free_port > 0) return free_port;
  return Error(StatusCode::kUnavailable,
               "cannot listen on {}:{}; is the port taken? --port 0 picks a free one", kLoopback,
               port);
}

Status ServePage(const CtlOptions& options, std::optional<int> wanted_port) {
  StopSignal stop;
  std::signal(SIGPIPE, SIG_IGN);
  NOMA_RETURN_IF_ERROR(StartCtl(options));
  ConnectionOptions connection = options.connection;
  // A short timeout, so that the page quickly reports an unresponsive server.
  connection.timeout_seconds = std::min(connection.timeout_seconds, 5.0);
  NOMA_RETURN_IF_ERROR(CellClient::Connect(connection).status());
  PageData data(connection);

  httplib::Server http;
  AddRoutes(http, data);
  http.set_tcp_nodelay(true);
  // No keep-alive: an idle connection occupies a thread, and the unread body of a refused request
  // would be parsed as the next request.
  http.set_keep_alive_max_count(1);
  http.set_keep_alive_timeout(1);
  NOMA_ASSIGN_OR_RETURN(const int port, Bind(http, wanted_port));
  std::thread listener([&] { http.listen_after_bind(); });
  while (!http.is_running()) std::this_thread::yield();  // Until then, stop() does nothing.

  const std::string url = fmt::format("http://{}:{}/", kLoopback, port);
  options.json ? PrintJsonLine({{"url", url}}) : fmt::print("{}\n", url);
  std::fflush(stdout);
  if (const Status status = data.Cells().status(); !status.ok()) {
    fmt::print(stderr, "noma-ctl: {}; the page keeps trying\n", MessageOf(status));
  }
  stop.Wait();
  http.stop();
  listener.join();
  return OkStatus();
}

}  // namespace

void AddWebCommand(Command& program, const CtlOptions& options) {
  const auto port = std::make_shared<std::optional<int>>();
  program.Subcommand("web", "Serve a live page of the cells on 127.0.0.1, until Ctrl-C")
      .Add("--port", ToText(kDefaultWebPort), "0 picks a free one",
           [port](std::string_view text) { return Parse(text, *port); })
      .Footer(
          "The page is read-only. Every user of this machine can open it, and see what your "
          "credentials can.\n\nExample:\n  noma-ctl web --server 127.0.0.1:50051")
      .OnRun([&options, port] { return ServePage(options, *port); });
}

}  // namespace noma
