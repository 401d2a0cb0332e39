#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <variant>
#include <vector>

#include "receiver.h"
#include "sender.h"

namespace tipring {

// Runs the core on a thread of its own. The lock is held only to swap queues, so a busy
// controller never delays a packet.
class MediaThread {
 public:
  struct Report {
    std::vector<uint32_t> events;
    bool bad_command = false;
  };

  // `on_report` runs on the media thread when TakeReport has something new.
  MediaThread(bool use_ring, std::function<void()> on_report);
  ~MediaThread();

  // Throws std::system_error.
  void Bind(uint32_t number, const std::string& ip, uint16_t port);
  void Unbind(uint32_t number);
  void LoadClip(uint32_t id, Samples samples);
  void Submit(Words commands);
  Report TakeReport();
  // Includes any wait for a core in the middle of a turn.
  std::chrono::duration<double, std::milli> BusyTime();

 private:
  struct SocketOrder {
    uint32_t number;
    Descriptor socket;
  };
  struct ClipOrder {
    uint32_t id;
    OwnedClip clip;
  };
  using Commands = std::vector<uint32_t>;
  using Order = std::variant<SocketOrder, ClipOrder, Commands>;

  void Post(Order order);
  void Run();
  bool AwaitWork(Millis deadline, std::vector<Order>& orders);
  void Apply(SocketOrder& order, Millis now);
  void Apply(ClipOrder& order, Millis now);
  void Apply(Commands& commands, Millis now);
  Millis SendDue(Millis now);
  void Publish(Millis now);

  // The media thread's own.
  OwnedEngine engine_{tipring_engine_new()};
  std::vector<Descriptor> sockets_;
  Receiver receiver_;
  Sender sender_;
  std::chrono::steady_clock::time_point turn_start_ = std::chrono::steady_clock::now();
  Millis published_ = 0;
  bool bad_command_ = false;
  const std::function<void()> on_report_;

  // Shared, under `mutex_`.
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Order> orders_;
  Report report_;
  std::chrono::nanoseconds busy_time_{};
  bool report_waiting_ = false;
  bool idle_ = false;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace tipring
