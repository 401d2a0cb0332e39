#include "media_thread.h"

#include <pthread.h>
#include <sys/resource.h>

#include <chrono>

namespace tipring {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr int kNiceness = -10;
// Waking JavaScript for each call's figures of quality would cost more than working them out.
constexpr Millis kFiguresWait = 250;

Millis Now() { return std::chrono::duration_cast<milliseconds>(Clock::now().time_since_epoch()).count(); }

}  // namespace

MediaThread::MediaThread(bool use_ring, std::function<void()> on_report)
    : sender_(use_ring), on_report_(std::move(on_report)), thread_([this] { Run(); }) {}

MediaThread::~MediaThread() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void MediaThread::Bind(uint32_t number, const std::string& ip, uint16_t port) {
  Descriptor socket = BindUdp(ip, port);
  receiver_.Prepare(socket.get(), number);
  Post(SocketOrder{number, std::move(socket)});
}

void MediaThread::Unbind(uint32_t number) { Post(SocketOrder{number, Descriptor()}); }

// The copy is made here, on the controller's time.
void MediaThread::LoadClip(uint32_t id, Samples samples) {
  Post(ClipOrder{id, OwnedClip(tipring_clip_new(samples))});
}

void MediaThread::Submit(Words commands) { Post(Commands(commands.data, commands.data + commands.length)); }

MediaThread::Report MediaThread::TakeReport() {
  const std::lock_guard lock(mutex_);
  report_waiting_ = false;
  // An idle thread may hold events that had no room.
  if (std::exchange(idle_, false)) wake_.notify_one();
  return std::exchange(report_, {});
}

std::chrono::duration<double, std::milli> MediaThread::BusyTime() {
  const std::lock_guard lock(mutex_);
  return busy_time_;
}

void MediaThread::Post(Order order) {
  const std::lock_guard lock(mutex_);
  orders_.push_back(std::move(order));
  // A running thread takes orders at its next turn, within 5 ms.
  if (std::exchange(idle_, false)) wake_.notify_one();
}

void MediaThread::Run() {
  pthread_setname_np(pthread_self(), "tipring-media");
  // Linux applies this to the calling thread alone. Without the privilege it changes nothing.
  setpriority(PRIO_PROCESS, 0, kNiceness);
  std::vector<Order> orders;
  Millis deadline = 0;
  while (AwaitWork(deadline, orders)) {
    const Millis now = Now();
    for (Order& order : orders) std::visit([&](auto& content) { Apply(content, now); }, order);
    orders.clear();
    // Reading comes first, so that a key that has arrived stops the packet that is due.
    receiver_.Read(engine_.get(), sockets_, now);
    deadline = SendDue(now);
    Publish(now);
  }
}

bool MediaThread::AwaitWork(Millis deadline, std::vector<Order>& orders) {
  std::unique_lock lock(mutex_);
  busy_time_ += Clock::now() - turn_start_;
  if (deadline != 0) {
    // Deadlines are absolute, so a late wake-up does not shift the next one.
    wake_.wait_until(lock, Clock::time_point(milliseconds(deadline)), [this] { return stopping_; });
  } else {
    idle_ = orders_.empty() && (report_waiting_ || !tipring_engine_has_news(engine_.get()));
    wake_.wait(lock, [this] { return stopping_ || !idle_; });
  }
  turn_start_ = Clock::now();
  orders.swap(orders_);
  return !stopping_;
}

void MediaThread::Apply(SocketOrder& order, Millis /*now*/) {
  if (order.number >= sockets_.size()) sockets_.resize(order.number + 1);
  sockets_[order.number] = std::move(order.socket);
}

void MediaThread::Apply(ClipOrder& order, Millis /*now*/) {
  tipring_engine_load_clip(engine_.get(), order.id, order.clip.get());
}

void MediaThread::Apply(Commands& commands, Millis now) {
  bad_command_ |= !tipring_engine_submit(engine_.get(), {commands.data(), commands.size()}, now);
}

Millis MediaThread::SendDue(Millis now) {
  const Send send = [](void* context, uint32_t number, const Endpoint* to, Bytes datagram) {
    auto* self = static_cast<MediaThread*>(context);
    if (number < self->sockets_.size()) self->sender_.Add(self->sockets_[number].get(), *to, datagram);
  };
  const Millis deadline = tipring_engine_advance(engine_.get(), now, send, this);
  sender_.Flush();
  return deadline;
}

// One report is out at a time. Meanwhile events wait in the core, which bounds them.
void MediaThread::Publish(Millis now) {
  const Words events = tipring_engine_events(engine_.get());
  const bool due =
      tipring_engine_has_news(engine_.get()) || (events.length > 0 && now >= published_ + kFiguresWait);
  if (!due && !bad_command_) return;
  {
    const std::lock_guard lock(mutex_);
    if (std::exchange(report_waiting_, true)) return;
    report_ = {{events.data, events.data + events.length}, std::exchange(bad_command_, false)};
  }
  published_ = now;
  tipring_engine_clear_events(engine_.get());
  on_report_();
}

}  // namespace tipring
