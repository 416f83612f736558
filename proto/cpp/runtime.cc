#include "proto/cpp/runtime.h"

#include <csignal>
#include <cstdlib>

#include <absl/synchronization/mutex.h>
#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/health_check_service_interface.h>
#include <nlohmann/json.hpp>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

namespace noma {
namespace {

// Formats the message as a JSON string, quotes included. spdlog::details appears here because it is
// in the signature that spdlog documents for custom flags.
class JsonMessage final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& entry, const std::tm& /*time*/,
              spdlog::memory_buf_t& out) override {
    const std::string text = nlohmann::json(std::string(entry.payload.begin(), entry.payload.end()))
                                 .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    out.append(text.data(), text.data() + text.size());
  }

  std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<JsonMessage>();
  }
};

// A library's message may quote a client's input, so control characters are replaced to prevent log
// injection.
void LogFromLibrary(bool is_error, std::string_view library, std::string message) {
  std::replace_if(
      message.begin(), message.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
  spdlog::log(is_error ? spdlog::level::warn : spdlog::level::debug, "{}: {}", library, message);
}

}  // namespace

void AddLogFlags(Command& command, LoggingOptions& options) {
  command.Section("Logging")
      .Add("--log-level", options.level, "debug, info, warning or error")
      .Add("--log-format", options.format, "text or json");
}

Status StartRuntime(const LoggingOptions& options) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::EnableDefaultHealthCheckService(true);
  // Between synchronous calls, only this poll advances a reconnection. Its default is every 5 s.
  setenv("GRPC_CLIENT_CHANNEL_BACKUP_POLL_INTERVAL_MS", "100", /*replace=*/0);
  std::signal(SIGXFSZ, SIG_IGN);  // Makes a file size limit a write error, not a signal.

  const spdlog::level::level_enum level = spdlog::level::from_str(options.level);
  if (level == spdlog::level::off) {
    return Invalid("--log-level is {}; use debug, info, warning or error", Quoted(options.level));
  }
  auto formatter = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  if (options.format == "json") {
    formatter->add_flag<JsonMessage>('*').set_pattern(
        R"({"time":"%Y-%m-%dT%T.%eZ","level":"%l","message":%*})");
  } else if (options.format == "text") {
    formatter->set_pattern("%Y-%m-%dT%T.%eZ %^%-7l%$ %v");
  } else {
    return Invalid("--log-format is {}; use text or json", Quoted(options.format));
  }
  // Never freed: gRPC's threads may still log while the process exits.
  static const auto* const logger = new auto(spdlog::stderr_color_mt("noma"));
  spdlog::set_default_logger(*logger);
  spdlog::set_formatter(std::move(formatter));
  spdlog::set_level(level);

  gpr_set_log_function([](gpr_log_func_args* entry) {
    LogFromLibrary(entry->severity == GPR_LOG_SEVERITY_ERROR, "grpc", entry->message);
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level, const char* /*file*/,
                                     int /*line*/, const std::string& message) {
    LogFromLibrary(level >= google::protobuf::LOGLEVEL_ERROR, "protobuf", message);
  });
  return OkStatus();
}

}  // namespace noma
