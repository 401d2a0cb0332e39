#include "receiver.h"

#include <cstring>

namespace tipring {
namespace {

using std::chrono::duration_cast;
using std::chrono::microseconds;
using std::chrono::milliseconds;

// From one socket, so that a flood on it cannot hold up the others.
constexpr int kMaxAtOnce = 48;
// Larger than any packet that the core takes, so that an oversized one is seen as such.
constexpr size_t kMaxBytes = 2048;
// Any more means that the time of day has been set.
constexpr milliseconds kMaxAge{1000};

// As native/core/src/socket.rs numbers them.
bool IsRtcp(uint32_t number) { return number % 2 == 1; }

}  // namespace

Receiver::Receiver() : epoll_(Checked(epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {}

void Receiver::Prepare(int socket, uint32_t number) {
  if (!IsRtcp(number)) {
    const int on = 1;
    Checked(setsockopt(socket, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on), "setsockopt");
    return;
  }
  // Closing the socket ends the watch.
  epoll_event interest{EPOLLIN, {}};
  interest.data.u64 = uint64_t{number} << 32 | static_cast<uint32_t>(socket);
  Checked(epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, socket, &interest), "epoll_ctl");
}

void Receiver::Read(Engine* engine, const std::vector<Descriptor>& sockets, Millis now) {
  wall_time_ = duration_cast<microseconds>(std::chrono::system_clock::now().time_since_epoch());
  const int ready = epoll_wait(epoll_.get(), ready_.data(), static_cast<int>(ready_.size()), 0);
  for (int event = 0; event < ready; event++) {
    const uint64_t tag = ready_[event].data.u64;
    Drain(engine, static_cast<int>(tag), tag >> 32, now);
  }
  const Words due = tipring_engine_due_sockets(engine, now);
  heard_.clear();
  heard_numbers_.clear();
  for (size_t index = 0; index < due.length; index++) {
    const uint32_t number = due.data[index];
    const int socket = number < sockets.size() ? sockets[number].get() : -1;
    if (socket < 0 || !ReadOne(engine, socket, number, now)) continue;
    heard_.push_back({socket, POLLIN, 0});
    heard_numbers_.push_back(number);
  }
  // There is usually no second packet, and one system call for all is the cheapest way to learn that.
  if (heard_.empty() || poll(heard_.data(), heard_.size(), 0) == 0) return;
  for (size_t index = 0; index < heard_.size(); index++) {
    if (heard_[index].revents != 0) Drain(engine, heard_[index].fd, heard_numbers_[index], now);
  }
}

void Receiver::Drain(Engine* engine, int socket, uint32_t number, Millis now) {
  for (int count = 0; count < kMaxAtOnce; count++) {
    if (!ReadOne(engine, socket, number, now)) return;
  }
}

bool Receiver::ReadOne(Engine* engine, int socket, uint32_t number, Millis now) {
  SocketAddress source;
  uint8_t bytes[kMaxBytes];
  iovec span{bytes, sizeof bytes};
  alignas(cmsghdr) char stamp[CMSG_SPACE(sizeof(timeval))];
  msghdr header{&source, sizeof source, &span, 1, stamp, sizeof stamp, 0};
  const ssize_t length = recvmsg(socket, &header, 0);
  if (length < 0) return false;
  const Endpoint from = ToEndpoint(source);
  tipring_engine_receive(engine, number, &from, {bytes, static_cast<size_t>(length)}, now - AgeOf(header),
                         now);
  return true;
}

Millis Receiver::AgeOf(const msghdr& header) const {
  const cmsghdr* stamp = CMSG_FIRSTHDR(&header);
  if (stamp == nullptr) return 0;
  timeval time{};
  std::memcpy(&time, CMSG_DATA(stamp), sizeof time);
  const auto age = duration_cast<milliseconds>(wall_time_ - std::chrono::seconds(time.tv_sec) -
                                               microseconds(time.tv_usec));
  return age < milliseconds(0) || age > kMaxAge ? 0 : age.count();
}

}  // namespace tipring
