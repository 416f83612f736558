// This socket also accepts commands that stop the gNB, so only the subscription is ever written.
// The library answers the gNB's pings. We send none, and TCP keepalive detects a dead peer.
#include <libwebsockets.h>

#include <array>
#include <deque>
#include <utility>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "client/sim/live/feed_kinds.h"
#include "lib/base/text.h"

namespace noma {
namespace {

constexpr std::string_view kSubscription = R"({"cmd":"metrics_subscribe"})";
constexpr size_t kMaxWebSocketMessageBytes = 4 << 20;
constexpr std::chrono::milliseconds kRedialPause(500);
constexpr lws_retry_bo_t kNoPings{};

class WebSocketFeed final : public Feed {
 public:
  explicit WebSocketFeed(FeedAddress address)
      : address_(std::move(address)),
        host_header_(address_.host.find(':') == std::string::npos
                         ? fmt::format("{}:{}", address_.host, address_.port)
                         : fmt::format("[{}]:{}", address_.host, address_.port)) {}

  ~WebSocketFeed() override {
    if (context_ == nullptr) return;
    is_subscribed_ = false;  // So that closing is not logged as a lost connection.
    lws_sul_cancel(&alarm_);
    lws_context_destroy(context_);
  }

  Status Start() {
    static constexpr std::array<lws_protocols, 2> kProtocols = {{{"metrics", OnEvent}, {}}};
    lws_set_log_level(0, nullptr);
    lws_context_creation_info info{};
    info.port = CONTEXT_PORT_NO_LISTEN;
    info.protocols = kProtocols.data();
    info.user = this;
    info.uid = -1;
    info.gid = -1;
    info.http_proxy_address = "";  // Or it would obey http_proxy, even for loopback.
    info.fd_limit_per_thread = 16;
    info.timeout_secs = 3;
    info.ka_time = 5;
    info.ka_interval = 2;
    info.ka_probes = 3;
    if (host_header_.front() != '[') info.options = LWS_SERVER_OPTION_DISABLE_IPV6;
    context_ = lws_create_context(&info);
    return context_ != nullptr ? OkStatus() : absl::InternalError("cannot start libwebsockets");
  }

  StatusOr<FeedChunk> Read() override {
    if (messages_.empty()) {
      if (!has_connection_ && Clock::now() >= next_dial_) Dial();
      // lws_service ignores its timeout, and returns for a timer.
      lws_sul_schedule(
          context_, 0, &alarm_, [](lws_sorted_usec_list_t*) {}, kFeedWait.count() * LWS_US_PER_MS);
      lws_service(context_, 0);
    }
    if (messages_.empty()) return FeedChunk();
    FeedChunk chunk{FeedChunk::Kind::kMessage, std::move(messages_.front())};
    messages_.pop_front();
    return chunk;
  }

  std::string last_error() const override { return last_error_; }
  std::string hint() const override {
    return "the gNB took the subscription; does it have metrics.enable_json?";
  }

 private:
  using Clock = std::chrono::steady_clock;

  void Dial() {
    lws_client_connect_info info{};
    info.context = context_;
    info.address = address_.host.c_str();
    info.port = address_.port;
    info.path = address_.path.c_str();
    info.host = host_header_.c_str();
    info.ssl_connection = LCCSCF_HTTP_NO_FOLLOW_REDIRECT;
    info.retry_and_idle_policy = &kNoPings;
    has_connection_ = true;
    if (lws_client_connect_via_info(&info) == nullptr && has_connection_) Lose("no route");
  }

  void Lose(std::string_view cause) {
    if (std::exchange(is_subscribed_, false)) {
      spdlog::warn("lost the connection to {}; reconnecting", host_header_);
    }
    last_error_ = fmt::format("no WebSocket connection ({}); the gNB needs remote_control.enabled",
                              cause.substr(0, 100));
    has_connection_ = false;
    next_dial_ = Clock::now() + kRedialPause;
    partial_.clear();
  }

  bool Subscribe(lws* connection) {
    if (std::exchange(is_subscribed_, true)) return true;
    std::array<unsigned char, LWS_PRE + kSubscription.size()> frame{};
    std::ranges::copy(kSubscription, frame.begin() + LWS_PRE);
    last_error_.clear();
    spdlog::info("connected to {}", host_header_);
    return lws_write(connection, &frame[LWS_PRE], kSubscription.size(), LWS_WRITE_TEXT) >= 0;
  }

  void Receive(lws* connection, std::string_view piece) {
    if (partial_.size() <= kMaxWebSocketMessageBytes) partial_ += piece;
    if (lws_is_final_fragment(connection) == 0) return;
    std::string message = std::exchange(partial_, {});
    if (message.size() > kMaxWebSocketMessageBytes) {
      last_error_ = fmt::format("a message had more than {} bytes", kMaxWebSocketMessageBytes);
    } else if (!TakeReply(message)) {
      last_error_.clear();
      messages_.push_back(std::move(message));
    }
  }

  // Returns whether the message was the answer to the subscription.
  bool TakeReply(const std::string& message) {
    constexpr size_t kMaxReplyBytes = 1024;
    if (message.size() > kMaxReplyBytes) return false;
    const auto reply = nlohmann::json::parse(message, nullptr, /*allow_exceptions=*/false);
    const auto error = reply.find("error");
    if (error == reply.end()) return reply.contains("cmd");
    last_error_ =
        fmt::format("the gNB refused the subscription with {}; it needs metrics.enable_json",
                    Quoted(error->is_string() ? error->get<std::string>() : error->dump()));
    return true;
  }

  static int OnEvent(lws* connection, lws_callback_reasons reason, void*, void* data, size_t size) {
    const auto feed = [&]() -> WebSocketFeed& {
      return *static_cast<WebSocketFeed*>(lws_context_user(lws_get_context(connection)));
    };
    const auto* const text = static_cast<const char*>(data);
    switch (reason) {
      case LWS_CALLBACK_CLIENT_ESTABLISHED:
        lws_callback_on_writable(connection);
        return 0;
      case LWS_CALLBACK_CLIENT_WRITEABLE:
        return feed().Subscribe(connection) ? 0 : -1;
      case LWS_CALLBACK_CLIENT_RECEIVE:
        feed().Receive(connection, {text, size});
        return 0;
      case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        feed().Lose(text != nullptr ? text : "no answer");
        return 0;
      case LWS_CALLBACK_CLIENT_CLOSED:
        feed().Lose("closed");
        return 0;
      case LWS_CALLBACK_WSI_DESTROY:  // Some failures of a handshake have no other event.
        if (feed().has_connection_) feed().Lose("closed");
        return 0;
      default:
        return 0;
    }
  }

  const FeedAddress address_;
  const std::string host_header_;
  lws_context* context_ = nullptr;
  lws_sorted_usec_list_t alarm_{};
  bool has_connection_ = false;  // Or an attempt at one.
  bool is_subscribed_ = false;
  Clock::time_point next_dial_;
  std::string partial_;
  std::deque<std::string> messages_;
  std::string last_error_ = "no answer to the WebSocket handshake";
};

}  // namespace

StatusOr<std::unique_ptr<Feed>> OpenWebSocketFeed(const FeedAddress& address) {
  auto feed = std::make_unique<WebSocketFeed>(address);
  NOMA_RETURN_IF_ERROR(feed->Start());
  return feed;
}

}  // namespace noma
