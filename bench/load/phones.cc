// The callers' RTP, for up to 10,000 lines. Its arguments are two µ-law files: speech, and the key 5.
// It prints its ports, of which line N has the Nth, in rotation. Then it obeys its input until that ends:
//   line N PORT   Starts line N's media to this port, or ends it with 0.
//   keys N 0      Presses N keys a second, by turns as events and as tones.
//   report 0 0    Prints what has happened since the last report, as JSON.
#include <fcntl.h>

#include <array>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <sstream>

#include "line.h"

namespace load {
namespace {

constexpr size_t kMaxLines = 10'000;
constexpr size_t kSockets = 40;
constexpr size_t kTurns = 20;
constexpr size_t kBatch = kMaxLines / kSockets;
constexpr int kBufferBytes = 4 << 20;

std::string Percentiles(std::vector<Micros> values) {
  if (values.empty()) return "null";
  std::sort(values.begin(), values.end());
  const auto at = [&](size_t share) { return std::to_string(values[(values.size() - 1) * share / 100]); };
  return R"({"median":)" + at(50) + R"(,"p99":)" + at(99) + R"(,"worst":)" + at(100) + "}";
}

// Lines share sockets and system calls, to leave the server as much of the machine as can be.
class Phones {
 public:
  explicit Phones(Sounds sounds) : sounds_(std::move(sounds)) {
    const int on = 1;
    for (const Socket& socket : sockets_) {
      // The kernel's time of arrival keeps our own lateness out of the server's figures.
      setsockopt(socket.fd, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on);
      for (const int option : {SO_RCVBUF, SO_RCVBUFFORCE})
        setsockopt(socket.fd, SOL_SOCKET, option, &kBufferBytes, sizeof kBufferBytes);
      std::cout << socket.port << ' ';
    }
    std::cout << '\n' << std::flush;
  }

  void Run() {
    Micros due = Now();
    for (size_t turn = 0; ReadOrders(); turn = (turn + 1) % kTurns) {
      lateness_.push_back(Now() - due);
      PressKeys();
      for (size_t socket = turn; socket < kSockets; socket += kTurns) {
        Receive(socket);
        Send(socket);
      }
      SleepUntil(due += kFrameTime / kTurns);
    }
  }

 private:
  struct Slot {
    sockaddr_in address;
    iovec span;
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(timeval))];
    uint8_t bytes[512];
  };

  bool ReadOrders() {
    char bytes[4096];
    const ssize_t length = read(STDIN_FILENO, bytes, sizeof bytes);
    if (length > 0) input_.append(bytes, length);
    std::istringstream orders(input_.substr(0, input_.rfind('\n') + 1));
    input_.erase(0, input_.rfind('\n') + 1);
    std::string verb;
    for (size_t number = 0, port = 0; orders >> verb >> number >> port;) {
      if (verb == "line") Connect(number, port);
      if (verb == "keys") keys_a_second_ = number;
      if (verb == "report") Report();
    }
    return length != 0;
  }

  void Connect(size_t number, uint16_t port) {
    Line& line = lines_.at(number);
    if (by_port_[line.port] == &line) by_port_[line.port] = nullptr;
    line = Line(port, ++connections_);
    if (port != 0) by_port_[port] = &line;
    used_ = std::max(used_, number + 1);
  }

  void Report() {
    const Tally tally = std::exchange(tally_, {});
    std::cout << R"({"expected":)" << tally.expected << R"(,"received":)" << tally.received
              << R"(,"longGaps":)" << tally.long_gaps << R"(,"linesThatHeard":)" << tally.lines_that_heard
              << R"(,"keys":)" << tally.keys << R"(,"keysMissed":)" << tally.keys_missed << R"(,"bargeIn":)"
              << Percentiles(tally.barge_ins) << R"(,"lateness":)"
              << Percentiles(std::exchange(lateness_, {})) << "}\n"
              << std::flush;
  }

  void PressKeys() {
    for (key_credit_ += keys_a_second_; key_credit_ >= 1000 && used_ > 0; key_credit_ -= 1000) {
      // Seven at a time, so that each method meets every phase of the frame.
      lines_[presses_ % used_].Press(presses_ / 7 % 2 == 0 ? Line::Key::kEvent : Line::Key::kTone);
      presses_++;
    }
  }

  void Send(size_t socket) {
    const Micros now = Now(CLOCK_REALTIME);
    unsigned count = 0;
    for (size_t number = socket; number < used_; number += kSockets) {
      Line& line = lines_[number];
      if (line.port == 0) continue;
      Slot& slot = slots_[count];
      slot.address = Loopback(line.port);
      slot.span = {slot.bytes, line.Speak(slot.bytes, sounds_, now, tally_)};
      headers_[count++].msg_hdr = {&slot.address, sizeof slot.address, &slot.span, 1, nullptr, 0, 0};
    }
    if (count > 0) sendmmsg(sockets_[socket].fd, headers_.data(), count, 0);
  }

  void Receive(size_t socket) {
    for (int count = kBatch; count == kBatch;) {
      for (size_t index = 0; index < kBatch; index++) {
        Slot& slot = slots_[index];
        slot.span = {slot.bytes, sizeof slot.bytes};
        headers_[index].msg_hdr = {&slot.address, sizeof slot.address, &slot.span, 1,
                                   slot.control,  sizeof slot.control, 0};
      }
      count = recvmmsg(sockets_[socket].fd, headers_.data(), kBatch, 0, nullptr);
      for (int index = 0; index < count; index++) {
        Slot& slot = slots_[index];
        Line* line = by_port_[ntohs(slot.address.sin_port)];
        timeval time{};
        std::memcpy(&time, CMSG_DATA(reinterpret_cast<cmsghdr*>(slot.control)), sizeof time);
        if (line)
          line->Hear(slot.bytes, headers_[index].msg_len, time.tv_sec * 1'000'000 + time.tv_usec, tally_);
      }
    }
  }

  const Sounds sounds_;
  const std::vector<Socket> sockets_{kSockets};
  std::vector<Line> lines_{kMaxLines};
  std::vector<Line*> by_port_ = std::vector<Line*>(1 << 16);
  std::array<Slot, kBatch> slots_{};
  std::array<mmsghdr, kBatch> headers_{};
  std::string input_;
  Tally tally_;
  std::vector<Micros> lateness_;
  size_t used_ = 0;
  uint32_t connections_ = 0;
  size_t keys_a_second_ = 0;
  size_t key_credit_ = 0;
  size_t presses_ = 0;
};

std::string Contents(const char* path) { return (std::ostringstream() << std::ifstream(path).rdbuf()).str(); }

}  // namespace
}  // namespace load

int main(int count, char** arguments) try {
  if (count != 3) return 2;
  fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);
  load::RaisePriority();
  load::Phones({load::Contents(arguments[1]), load::Contents(arguments[2])}).Run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
