#include "server/rpc/access.h"

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "lib/base/file.h"

namespace noma {
namespace {

constexpr std::array<std::string_view, 4> kRoleNames = {"operator", "ran", "agent", "viewer"};
constexpr size_t kMinTokenBytes = 16;

std::string_view NameOf(Role role) { return kRoleNames[static_cast<size_t>(role)]; }

}  // namespace

StatusOr<Access> Access::FromFile(const std::filesystem::path& path) {
  NOMA_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path, 16 << 20));
  Access access;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::vector<std::string> fields =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (fields.empty() || fields.front().starts_with('#')) continue;
    NOMA_RETURN_IF_ERROR(At(fmt::format("{}:{}", path.string(), number), access.AddLine(fields)));
  }
  if (access.tokens_.empty()) return Invalid("{}: has no tokens", path.string());
  return access;
}

Status Access::AddLine(const std::vector<std::string>& fields) {
  if (fields.size() != 3)
    return Invalid("has {} fields; a line is ROLE NAME TOKEN, in ASCII", fields.size());
  const auto* const role =
      std::find(kRoleNames.begin(), kRoleNames.end(), absl::AsciiStrToLower(fields[0]));
  if (role == kRoleNames.end()) return Invalid("the role is not operator, ran, agent or viewer");
  for (const std::string& field : fields) {
    if (!std::all_of(field.begin(), field.end(), absl::ascii_isgraph))
      return Invalid("is not plain ASCII");
  }
  if (fields[2].size() < kMinTokenBytes) {
    return Invalid("the token is shorter than {} characters; `openssl rand -hex 32` makes one",
                   kMinTokenBytes);
  }
  if (Find(fields[2]) != nullptr) return Invalid("the token is on an earlier line too");
  tokens_.push_back({DigestOf(fields[2]), static_cast<Role>(role - kRoleNames.begin()), fields[1]});
  return OkStatus();
}

Access::Digest Access::DigestOf(std::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

// Compares against every digest in constant time, so that timing reveals nothing about a token.
const Access::Token* Access::Find(std::string_view token) const {
  const Digest digest = DigestOf(token);
  const Token* found = nullptr;
  for (const Token& known : tokens_) {
    if (CRYPTO_memcmp(known.digest.data(), digest.data(), digest.size()) == 0) found = &known;
  }
  return found;
}

StatusOr<AgentName> Access::Check(std::optional<std::string_view> authorization,
                                  Role needed) const {
  if (tokens_.empty()) return AgentName();
  constexpr absl::string_view kScheme = "Bearer ";
  if (!authorization ||
      !absl::StartsWithIgnoreCase({authorization->data(), authorization->size()}, kScheme)) {
    return absl::UnauthenticatedError(
        "this server needs the metadata 'authorization: Bearer TOKEN'");
  }
  const Token* const token = Find(authorization->substr(kScheme.size()));
  if (token == nullptr) return absl::UnauthenticatedError("the token is not known");
  if (token->role != needed && token->role != Role::kOperator && needed != Role::kViewer) {
    return Error(StatusCode::kPermissionDenied,
                 "this call needs the role {}, and the token of {} has the role {}", NameOf(needed),
                 token->name, NameOf(token->role));
  }
  return token->role == Role::kAgent ? AgentName(token->name) : AgentName();
}

}  // namespace noma
