// The defaults that the server and its clients share.
#pragma once

namespace noma {

inline constexpr const char* kDefaultServerAddress = "127.0.0.1:50051";
inline constexpr int kDefaultMaxMessageBytes = 64 << 20;

}  // namespace noma
