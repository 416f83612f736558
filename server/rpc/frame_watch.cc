#include "server/rpc/frame_watch.h"

#include <algorithm>

#include "lib/base/check.h"
#include "lib/base/mutex.h"

namespace noma {
namespace {

// Keeps at most one write in flight, and fetches the next result when that is done.
class FrameWatch final : public grpc::ServerWriteReactor<grpc::ByteBuffer>,
                         public FrameFeed::Watcher,
                         public std::enable_shared_from_this<FrameWatch> {
 public:
  explicit FrameWatch(AdmissionControl& admission) : admission_(admission) {}

  void Start(const grpc::ServerContextBase& context, const grpc::ByteBuffer& request)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    const MutexLock lock(mutex_);
    self_ = shared_from_this();
    if (const Status status = Subscribe(context, request); !status.ok()) return End(status);
    StartSendInitialMetadata();
    SendNext();
  }

  void Wake() override ABSL_LOCKS_EXCLUDED(mutex_) {
    const MutexLock lock(mutex_);
    if (has_ended_) return;
    if (!is_writing_) return SendNext();
    // A write is pending. If the client has stopped reading and fallen out of the history, end it.
    if (const Status status = cell_->feed().CheckCursor(cursor_); !status.ok()) End(status);
  }

  void OnWriteDone(bool ok) override ABSL_LOCKS_EXCLUDED(mutex_) {
    const MutexLock lock(mutex_);
    is_writing_ = false;
    if (has_ended_) return;
    ok ? SendNext() : End(OkStatus());
  }

  void OnCancel() override ABSL_LOCKS_EXCLUDED(mutex_) {
    const MutexLock lock(mutex_);
    if (!has_ended_) End(OkStatus());
  }

  void OnDone() override ABSL_LOCKS_EXCLUDED(mutex_) {
    std::shared_ptr<FrameWatch> self;  // Declared first, so that `this` outlives the lock.
    const MutexLock lock(mutex_);
    self.swap(self_);
  }

 private:
  Status Subscribe(const grpc::ServerContextBase& context, grpc::ByteBuffer bytes)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_ASSIGN_OR_RETURN(const AgentName agent, admission_.Authorize(context, Role::kViewer));
    RequestMemory::Reservation memory(admission_.request_memory());
    v1::WatchFramesRequest request;
    NOMA_RETURN_IF_ERROR(memory.Parse(bytes, kMaxDeviceListBytes, request));
    NOMA_RETURN_IF_ERROR(AdmissionControl::CheckRoute(context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(CellRegistry::CellPtr cell,
                          admission_.FindCell(context, request.cell_id()));
    NOMA_ASSIGN_OR_RETURN(permit_, admission_.OpenStream(AdmissionControl::Pool::kWatch));
    NOMA_ASSIGN_OR_RETURN(cursor_, cell->BeginWatch(agent, request));
    cell_ = std::move(cell);
    devices_.assign(request.device_ids().begin(), request.device_ids().end());
    std::sort(devices_.begin(), devices_.end());
    followed_ = cell_->Follow(devices_);
    cell_->feed().Subscribe(self_);
    return cell_->feed().CheckCursor(cursor_);
  }

  void SendNext() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_DCHECK(!is_writing_ && !has_ended_);  // gRPC allows one write at a time.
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

  // An OK status means that the client has disconnected, which is not counted as an error.
  void End(const Status& status) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    NOMA_DCHECK(!has_ended_);  // gRPC allows one Finish.
    has_ended_ = true;
    if (cell_) {
      cell_->feed().Unsubscribe(this);
      cell_->Unfollow(followed_);
      cell_->EndWatch(!devices_.empty());
    }
    cell_.reset();
    permit_.reset();
    Finish(status.ok() ? grpc::Status::CANCELLED : admission_.FinishCall("WatchFrames", status));
  }

  AdmissionControl& admission_;
  Mutex mutex_;
  std::shared_ptr<FrameWatch> self_ ABSL_GUARDED_BY(mutex_);  // Keeps `this` alive until OnDone.
  AdmissionControl::StreamPermit permit_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<HostedCell> cell_ ABSL_GUARDED_BY(mutex_);
  std::vector<DeviceId> devices_ ABSL_GUARDED_BY(mutex_);
  std::vector<DeviceId> followed_ ABSL_GUARDED_BY(mutex_);
  FrameNumber cursor_ ABSL_GUARDED_BY(mutex_) = 0;
  v1::WatchFramesResponse response_ ABSL_GUARDED_BY(mutex_);
  grpc::ByteBuffer response_bytes_ ABSL_GUARDED_BY(mutex_);
  bool is_writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool has_ended_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace

grpc::ServerWriteReactor<grpc::ByteBuffer>* StartFrameWatch(AdmissionControl& admission,
                                                            const grpc::ServerContextBase& context,
                                                            const grpc::ByteBuffer& request) {
  const auto watch = std::make_shared<FrameWatch>(admission);
  watch->Start(context, request);
  return watch.get();
}

}  // namespace noma
