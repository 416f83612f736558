#include "client/sim/bench/child_server.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "lib/base/file.h"

namespace noma {

StatusOr<std::unique_ptr<ChildServer>> ChildServer::Start(const std::string& program,
                                                          std::vector<std::string> arguments) {
  std::error_code error;
  const std::filesystem::path path =
      std::filesystem::read_symlink("/proc/self/exe", error).replace_filename(program);
  if (access(path.c_str(), X_OK) != 0)
    return Error(StatusCode::kNotFound, "{} is missing", path.string());
  std::string folder = std::filesystem::temp_directory_path(error) / "noma-bench-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return absl::ErrnoToStatus(errno, folder);
  std::unique_ptr<ChildServer> child(new ChildServer);
  child->folder_ = folder;

  arguments.insert(arguments.begin(), path);
  arguments.insert(arguments.end(), {"--address-file", "address"});
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);
  // The child must not inherit NOMA_ variables, which would change what is measured.
  std::vector<char*> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("NOMA_")) environment.push_back(*entry);
  }
  environment.push_back(nullptr);

  child->pid_ = fork();
  if (child->pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (chdir(folder.c_str()) == 0) execve(argv[0], argv.data(), environment.data());
    _exit(127);
  }
  if (child->pid_ < 0) return absl::ErrnoToStatus(errno, "cannot start " + program);
  NOMA_RETURN_IF_ERROR(child->AwaitAddress(program));
  return child;
}

Status ChildServer::AwaitAddress(const std::string& program) {
  constexpr std::string_view kKey = "listen=";
  for (int attempt = 0; attempt < 3000; ++attempt) {
    if (const StatusOr<std::string> text = ReadFile(folder_ / "address", 4096); text.ok()) {
      address_ = text->substr(kKey.size(), text->find('\n') - kKey.size());
      return OkStatus();
    }
    if (waitpid(pid_, nullptr, WNOHANG) == pid_) {
      pid_ = -1;
      break;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return Error(StatusCode::kUnavailable, "{} did not start", program);
}

ChildServer::~ChildServer() {
  if (pid_ > 0) {
    kill(pid_, SIGTERM);
    waitpid(pid_, nullptr, 0);
  }
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

int64_t ChildServer::ResidentBytes() const {
  int64_t total_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", pid_)) >> total_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

}  // namespace noma
