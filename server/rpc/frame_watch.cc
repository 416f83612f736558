#include "server/rpc/frame_watch.h"

#include <algorithm>
#include <mutex>

namespace noma {
namespace {

// Keeps at most one write in flight, and fetches the next result when that is done.
class FrameWatch final : public grpc::ServerWriteReactor<grpc::ByteBuffer>,
                         public FrameFeed::Watcher,
                         public std::enable_shared_from_this<FrameWatch> {
 public:
  explicit FrameWatch(Gate& gate) : gate_(gate) {}

  void Start(const grpc::ServerContextBase& context, const grpc::ByteBuffer& request) {
    const std::lock_guard lock(mutex_);
    self_ = shared_from_this();
    if (const Status status = Subscribe(context, request); !status.ok()) return End(status);
    StartSendInitialMetadata();
    SendNext();
  }

  void Wake() override {
    const std::lock_guard lock(mutex_);
    if (has_ended_) return;
    if (!is_writing_) return SendNext();
    // This is where a watcher that has stopped reading is let go.
    if (const Status status = cell_->feed().Check(cursor_); !status.ok()) End(status);
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    is_writing_ = false;
    if (has_ended_) return;
    ok ? SendNext() : End(OkStatus());
  }

  void OnCancel() override {
    const std::lock_guard lock(mutex_);
    if (!has_ended_) End(OkStatus());
  }

  void OnDone() override {
    std::shared_ptr<FrameWatch> self;  // Outlives the lock.
    const std::lock_guard lock(mutex_);
    self.swap(self_);
  }

 private:
  Status Subscribe(const grpc::ServerContextBase& context, grpc::ByteBuffer bytes) {
    NOMA_ASSIGN_OR_RETURN(const AgentName agent, gate_.Authorize(context, Role::kViewer));
    RequestMemory::Reservation memory(gate_.request_memory());
    v1::WatchFramesRequest request;
    NOMA_RETURN_IF_ERROR(memory.Parse(bytes, kMaxDeviceListBytes, request));
    NOMA_RETURN_IF_ERROR(Gate::CheckRoute(context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(CellRegistry::CellPtr cell, gate_.FindCell(context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(permit_, gate_.OpenStream(Gate::Pool::kWatch));
    NOMA_ASSIGN_OR_RETURN(cursor_, cell->BeginWatch(agent, request));
    cell_ = std::move(cell);
    devices_.assign(request.device_ids().begin(), request.device_ids().end());
    std::sort(devices_.begin(), devices_.end());
    followed_ = cell_->Follow(devices_);
    cell_->feed().Subscribe(self_);
    return cell_->feed().Check(cursor_);
  }

  void SendNext() {
    const StatusOr<FrameFeed::Result> next = cell_->feed().Next(cursor_);
    if (!next.ok()) return End(next.status());
    if (*next == nullptr) return;
    cursor_ = (*next)->frame() + 1;
    SelectDevices(**next, devices_, *response_.mutable_result());
    is_writing_ = true;
    const grpc::Slice slice(response_.SerializeAsString());
    response_bytes_ = grpc::ByteBuffer(&slice, 1);
    StartWrite(&response_bytes_);
  }

  // OK stands for a client that has gone, and is no error of ours.
  void End(const Status& status) {
    has_ended_ = true;
    if (cell_) {
      cell_->feed().Unsubscribe(this);
      cell_->Unfollow(followed_);
      cell_->EndWatch(!devices_.empty());
    }
    cell_.reset();
    permit_.reset();
    Finish(status.ok() ? grpc::Status::CANCELLED : gate_.Reply("WatchFrames", status));
  }

  Gate& gate_;
  std::mutex mutex_;
  std::shared_ptr<FrameWatch> self_;  // Until gRPC is done with the call.
  Gate::StreamPermit permit_;
  std::shared_ptr<HostedCell> cell_;
  std::vector<DeviceId> devices_;
  std::vector<DeviceId> followed_;
  FrameNumber cursor_ = 0;
  v1::WatchFramesResponse response_;
  grpc::ByteBuffer response_bytes_;
  bool is_writing_ = false;
  bool has_ended_ = false;
};

}  // namespace

grpc::ServerWriteReactor<grpc::ByteBuffer>* StartFrameWatch(Gate& gate,
                                                            const grpc::ServerContextBase& context,
                                                            const grpc::ByteBuffer& request) {
  const auto watch = std::make_shared<FrameWatch>(gate);
  watch->Start(context, request);
  return watch.get();
}

}  // namespace noma
