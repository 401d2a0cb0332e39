// The callers' RTP, in frames that say when they were sent, as frames.js has them. Its argument is a count of
// lines. It prints their ports, and each line talks to whoever first sends to it. At the end of its input it
// prints, in milliseconds:
//   sent TIME LATENESS
//   heard KIND NUMBER TIME_OF_SENDING TIME_OF_ARRIVAL
#include <poll.h>

#include <cstdio>
#include <cstring>
#include <iostream>
#include <string>
#include <vector>

#include "../load/loopback.h"

namespace load {
namespace {

constexpr size_t kTurns = 20;
constexpr uint8_t kSilence = 0xff;

double InMillis(Micros time) { return static_cast<double>(time) / 1000; }

class Phone {
 public:
  Phone() {
    // The kernel's time of arrival keeps our own lateness out of the gateway's figures.
    const int on = 1;
    setsockopt(socket_.fd, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on);
  }

  [[nodiscard]] uint16_t port() const { return socket_.port; }

  void Hear() {
    char packet[512];
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(timeval))];
    iovec span{packet, sizeof packet};
    for (;;) {
      msghdr message{&gateway_, sizeof gateway_, &span, 1, control, sizeof control, 0};
      const ssize_t length = recvmsg(socket_.fd, &message, 0);
      if (length < 0) return;
      const char* frame = packet + kHeaderBytes;
      if (length != kHeaderBytes + kFrameBytes || static_cast<uint8_t>(*frame) == kSilence) continue;
      timeval time{};
      std::memcpy(&time, CMSG_DATA(reinterpret_cast<cmsghdr*>(control)), sizeof time);
      const Micros arrival = time.tv_sec * 1'000'000 + time.tv_usec - Now(CLOCK_REALTIME) + Now();
      const std::string_view text(frame, kFrameBytes);
      log_.append("heard ").append(text.substr(0, text.find('_')));
      log_ += std::to_string(InMillis(arrival)) + '\n';
    }
  }

  void Speak(Micros due) {
    if (gateway_.sin_port == 0) return;
    const Micros now = Now();
    const std::string time = std::to_string(InMillis(now));
    const uint32_t header[] = {htonl(0x80U << 24 | (frames_ & 0xffff)), htonl(frames_ * kFrameBytes), port()};
    std::string packet(reinterpret_cast<const char*>(header), kHeaderBytes);
    packet += "P " + std::to_string(frames_++) + ' ' + time + ' ';
    packet.resize(kHeaderBytes + kFrameBytes, '_');
    sendto(socket_.fd, packet.data(), packet.size(), 0, reinterpret_cast<sockaddr*>(&gateway_),
           sizeof gateway_);
    log_ += "sent " + time + ' ' + std::to_string(InMillis(now - due)) + '\n';
  }

  [[nodiscard]] const std::string& log() const { return log_; }

 private:
  Socket socket_;
  sockaddr_in gateway_{};
  uint32_t frames_ = 0;
  std::string log_;
};

bool InputHasEnded() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}

void Run(size_t count) {
  std::vector<Phone> phones(count);
  for (const Phone& phone : phones) std::cout << phone.port() << ' ';
  std::cout << '\n' << std::flush;
  Micros due = Now();
  for (size_t turn = 0; turn > 0 || !InputHasEnded(); turn = (turn + 1) % kTurns) {
    for (size_t line = turn; line < count; line += kTurns) {
      phones[line].Hear();
      phones[line].Speak(due);
    }
    SleepUntil(due += kFrameTime / kTurns);
  }
  for (const Phone& phone : phones) std::cout << phone.log();
}

}  // namespace
}  // namespace load

int main(int count, char** arguments) try {
  if (count != 2) return 2;
  load::RaisePriority();
  load::Run(std::stoul(arguments[1]));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
