#include "sender.h"

#include <algorithm>
#include <cstring>

namespace tipring {

Sender::Sender(bool use_ring) : ring_(use_ring ? Ring::Create(kBatch) : nullptr) {}

void Sender::Add(int socket, const Endpoint& to, Bytes datagram) {
  if (used_ == kBatch) Flush();
  Slot& slot = slots_[used_++];
  slot.socket = socket;
  slot.to = ToSocketAddress(to);
  slot.length = std::min(datagram.length, kMaxBytes);
  std::memcpy(slot.bytes, datagram.data, slot.length);
}

void Sender::Flush() {
  const unsigned count = std::exchange(used_, 0);
  if (ring_) {
    for (unsigned index = 0; index < count; index++) {
      const Slot& slot = slots_[index];
      ring_->Queue(slot.socket, {slot.bytes, slot.length}, slot.to);
    }
    if (ring_->Submit()) return;
    ring_.reset();
  }
  for (unsigned index = 0; index < count; index++) {
    const Slot& slot = slots_[index];
    sendto(slot.socket, slot.bytes, slot.length, 0, &slot.to.any, SizeOf(slot.to));
  }
}

}  // namespace tipring
