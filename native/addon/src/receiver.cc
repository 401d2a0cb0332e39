#include "receiver.h"

namespace tipring {

Receiver::Receiver() : epoll_(Checked(epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {
  for (size_t index = 0; index < kBatch; index++) {
    Slot& slot = slots_[index];
    slot.span = {slot.bytes, sizeof slot.bytes};
    headers_[index].msg_hdr = {&slot.from, sizeof slot.from, &slot.span, 1, nullptr, 0, 0};
  }
}

void Receiver::Watch(int socket, uint32_t number) {
  epoll_event interest{EPOLLIN, {}};
  interest.data.u64 = uint64_t{number} << 32 | static_cast<uint32_t>(socket);
  Checked(epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, socket, &interest), "epoll_ctl");
}

void Receiver::Drain(Engine* engine, size_t sockets, Millis now) {
  if (sockets == 0) return;
  ready_.resize(sockets);
  const int ready = epoll_wait(epoll_.get(), ready_.data(), static_cast<int>(sockets), 0);
  for (int event = 0; event < ready; event++) {
    const uint64_t tag = ready_[event].data.u64;
    const int count = recvmmsg(static_cast<int>(tag), headers_.data(), kBatch, 0, nullptr);
    for (int index = 0; index < count; index++) {
      const Endpoint from = ToEndpoint(slots_[index].from);
      tipring_engine_receive(engine, tag >> 32, &from, {slots_[index].bytes, headers_[index].msg_len}, now);
      headers_[index].msg_hdr.msg_namelen = sizeof(SocketAddress);
    }
  }
}

}  // namespace tipring
