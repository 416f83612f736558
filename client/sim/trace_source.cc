#include "client/sim/trace_source.h"

#include "client/sim/console.h"

namespace noma {

void TraceSource::AddEncodingFlag(Command& command) {
  command.Add("--encoding", encoding, "Code page of a trace that is not Unicode, such as cp1251");
}

void TraceSource::SeparateReceiverSettings() {
  for (const SettingOf<ReceiverConfig>& setting : ReceiverSettings()) {
    nr_settings.insert(settings.extract(std::string(setting.name)));
  }
}

StatusOr<ReceiverConfig> TraceSource::PaperReceiver(uint64_t seed) const {
  ReceiverConfig receiver{.seed = seed};
  SettingValues given = nr_settings;
  // The shared flag's default is "none", which here leaves the cancellation perfect.
  const auto residual = given.find("cancellation-residual");
  if (residual != given.end() && residual->second == "none") given.erase(residual);
  NOMA_RETURN_IF_ERROR(TakeSettings(ReceiverSettings(), given, receiver));
  NOMA_RETURN_IF_ERROR(Validate(receiver));
  return receiver;
}

StatusOr<AnyTrace> TraceSource::OpenAny() const {
  NOMA_ASSIGN_OR_RETURN(AnyTrace trace, ReopenAny());
  for (const std::string& warning : trace.nr ? trace.nr->warnings() : trace.paper->warnings()) {
    WarnOnce(warning);
  }
  return trace;
}

StatusOr<AnyTrace> TraceSource::ReopenAny() const {
  return OpenAnyTrace(path, settings, encoding, nr_settings);
}

StatusOr<std::unique_ptr<TraceReader>> TraceSource::Reopen() const {
  return TraceReader::Open(path, settings, encoding);
}

StatusOr<std::unique_ptr<OutputFile>> TraceSource::CreateOutput(
    std::string_view flag, const std::string& output_path) const {
  if (output_path.empty()) return nullptr;
  std::error_code ignored;
  if (std::filesystem::equivalent(output_path, path, ignored)) {
    return Invalid("{} {} is the trace itself", flag, output_path);
  }
  return OutputFile::Create(output_path);
}

}  // namespace noma
