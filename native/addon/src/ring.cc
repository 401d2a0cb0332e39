#include "ring.h"

#include <sys/mman.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace tipring {
namespace {

// IORING_FEAT_REG_REG_RING, the first feature bit to show that a send may name its destination.
constexpr unsigned kLinux63Feature = 1U << 13;

}  // namespace

std::unique_ptr<Ring> Ring::Create(unsigned entries) {
  try {
    return std::unique_ptr<Ring>(new Ring(entries));
  } catch (const std::system_error&) {
    return nullptr;
  }
}

Ring::Ring(unsigned entries)
    : fd_(Checked(static_cast<int>(syscall(SYS_io_uring_setup, entries, &layout_)), "io_uring_setup")) {
  if (!(layout_.features & kLinux63Feature)) throw std::system_error(ENOSYS, std::generic_category());
  const size_t submissions = layout_.sq_off.array + layout_.sq_entries * sizeof(unsigned);
  const size_t completions = layout_.cq_off.cqes + layout_.cq_entries * sizeof(io_uring_cqe);
  queues_ = Map(std::max(submissions, completions), IORING_OFF_SQ_RING);
  entries_ = Map(layout_.sq_entries * sizeof(io_uring_sqe), IORING_OFF_SQES);
  for (unsigned index = 0; index < layout_.sq_entries; index++) Field(layout_.sq_off.array)[index] = index;
}

void Ring::Queue(int socket, Bytes datagram, const SocketAddress& to) {
  const unsigned index = (*Field(layout_.sq_off.tail) + queued_++) % layout_.sq_entries;
  io_uring_sqe& entry = reinterpret_cast<io_uring_sqe*>(entries_.get())[index];
  entry = {};
  entry.opcode = IORING_OP_SEND;
  entry.fd = socket;
  entry.addr = reinterpret_cast<uintptr_t>(datagram.data);
  entry.len = datagram.length;
  entry.addr2 = reinterpret_cast<uintptr_t>(&to);
  // Headers before Linux 6.0 have no name for the address's length, which begins this field.
  const uint16_t size = SizeOf(to);
  std::memcpy(&entry.splice_fd_in, &size, sizeof size);
  // A full socket buffer drops the packet, so nothing is ever left pending in the kernel.
  entry.msg_flags = MSG_DONTWAIT;
}

bool Ring::Submit() {
  unsigned* tail = Field(layout_.sq_off.tail);
  __atomic_store_n(tail, *tail + queued_, __ATOMIC_RELEASE);
  while (queued_ > 0) {
    const long sent =
        syscall(SYS_io_uring_enter, fd_.get(), queued_, queued_, IORING_ENTER_GETEVENTS, nullptr, 0);
    if (sent < 0 && errno == EINTR) continue;
    if (sent <= 0) return false;
    queued_ -= sent;
  }
  // A datagram that failed is as good as lost on the wire, so completions go unread.
  const unsigned completed = __atomic_load_n(Field(layout_.cq_off.tail), __ATOMIC_ACQUIRE);
  __atomic_store_n(Field(layout_.cq_off.head), completed, __ATOMIC_RELEASE);
  return true;
}

Ring::Mapping Ring::Map(size_t bytes, off_t offset) const {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd_.get(), offset);
  Checked(start == MAP_FAILED ? -1 : 0, "mmap");
  return Mapping(static_cast<char*>(start), Unmap{bytes});
}

unsigned* Ring::Field(unsigned offset) const { return reinterpret_cast<unsigned*>(queues_.get() + offset); }

void Ring::Unmap::operator()(char* start) const { munmap(start, bytes); }

}  // namespace tipring
