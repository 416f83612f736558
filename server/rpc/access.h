// Bearer tokens and roles.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/cells/owners.h"

namespace noma {

// The role that a call requires. An operator may make any call, and every role may make a call that
// requires kViewer.
enum class Role { kOperator, kRan, kAgent, kViewer };

class Access {
 public:
  // Has no tokens, and allows every call.
  Access() = default;

  // Each line is "ROLE NAME TOKEN"; '#' starts a comment line. Errors never quote the file, since
  // it holds secrets.
  static StatusOr<Access> FromFile(const std::filesystem::path& path);

  // Checks a call's `authorization` metadata against the role that the call requires.
  StatusOr<AgentName> Check(std::optional<std::string_view> authorization, Role needed) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Token {
    Digest digest;
    Role role;
    std::string name;
  };

  static Digest DigestOf(std::string_view token);
  Status AddLine(const std::vector<std::string>& fields);
  const Token* Find(std::string_view token) const;

  std::vector<Token> tokens_;
};

}  // namespace noma
