#include "wireshark-plugin/first_pass.hpp"

namespace tap485::plugin {

static_assert(std::is_trivially_destructible_v<Item>, "items are dropped with their memory");

/// Turns one bus's results into items, and its stream positions and frame numbers into packets.
class FirstPass::BusSink final : public FrameSink {
 public:
  explicit BusSink(FirstPass& pass) : pass_(pass) {}

  void begin_packet(const Read& content) {
    Channel& channel = channels_[content.channel % max_channels];
    channel.last_packet = pass_.current_;
    channel.last_begin = channel.heard;
    channel.heard += content.bytes.size();
  }

  void end_packet(const Read& content) {
    Channel& channel = channels_[content.channel % max_channels];
    if (channel.shown == channel.heard || content.bytes.empty()) return;
    pass_.packets_[pass_.current_].incomplete = true;
    channel.waiting.emplace_back(pass_.current_, channel.heard);
  }

  void on_frame(const Frame& frame) override {
    Item& item = add_bytes(frame.place, frame.bytes);
    Frame& kept = item.what.emplace<Frame>(frame);
    kept.bytes = pass_.keep(frame.bytes);
    const auto context = frame.context.bytes();
    kept.context =
        Context{std::as_bytes(pass_.keep({reinterpret_cast<const Byte*>(context.data()), context.size()}))};
    frames_.push_back(&item);
    if (frame.request == 0) return;

    Item& request = *frames_[frame.request - 1];
    if (!frame.request_bytes.empty()) kept.request_bytes = std::get<Frame>(request.what).bytes;
    item.request_in = request.packet;
    if (request.response_in == 0) request.response_in = item.packet;
  }

  void on_noise(const Noise& noise) override {
    Noise& kept = add_bytes(noise.place, noise.bytes).what.emplace<Noise>(noise);
    kept.bytes = pass_.keep(noise.bytes);
    kept.pending = nullptr;
  }

  void on_no_reply(const Request& request) override {
    Item& item = pass_.add_item();
    item.what = NoReply{request.protocol, request.device};
    item.request_in = frames_[request.number - 1]->packet;
    frames_[request.number - 1]->given_up_in = item.packet;
  }

  void on_port_event(const PortEvent& event) override {
    pass_.add_item().what.emplace<PortEvent>(event).bus = {};
  }

 private:
  struct Channel {
    /// How many of its bytes the decoder has taken, and has given out.
    std::uint64_t heard = 0;
    std::uint64_t shown = 0;
    PacketNumber last_packet = 0;
    std::uint64_t last_begin = 0;
    /// The packets with bytes that are not yet given out, and where each ends.
    std::deque<std::pair<PacketNumber, std::uint64_t>> waiting;
  };

  Item& add_bytes(const Place& place, Bytes bytes) {
    Item& item = pass_.add_item();
    Channel& channel = channels_[place.channel % max_channels];
    if (channel.last_packet == item.packet && place.position >= channel.last_begin) {
      item.offset = static_cast<std::uint32_t>(place.position - channel.last_begin);
    }
    channel.shown = place.position + bytes.size();
    for (; !channel.waiting.empty() && channel.waiting.front().second <= channel.shown;
         channel.waiting.pop_front()) {
      pass_.packets_[channel.waiting.front().first].continued_in = item.packet;
    }
    return item;
  }

  FirstPass& pass_;
  std::array<Channel, max_channels> channels_;
  /// By number, less one.
  std::deque<Item*> frames_;
};

FirstPass::FirstPass(DecoderOptions options)
    : buses_(std::move(options),
             [this](std::string_view bus) -> FrameSink& { return *sinks_.find(bus)->second; }) {}

FirstPass::~FirstPass() = default;

FirstPass::BusSink& FirstPass::begin_packet(PacketNumber packet, const Read& content) {
  // A packet can come twice, wrapped in another protocol; its items then add up.
  if (packet != current_) {
    if (packets_.size() <= packet) packets_.resize(std::size_t{packet} + 1);
    current_ = packet;
    for (tail_ = &packets_[packet].first; *tail_ != nullptr;) tail_ = &(*tail_)->next;
  }
  auto sink = sinks_.find(content.bus);
  if (sink == sinks_.end()) sink = sinks_.emplace(content.bus, std::make_unique<BusSink>(*this)).first;
  sink->second->begin_packet(content);
  return *sink->second;
}

void FirstPass::take(PacketNumber packet, const Record& record) {
  if (!record.has_header()) {
    // Whose bytes it held cannot be told, so every bus has a gap.
    begin_packet(packet, {});
    buses_.finish();
    return;
  }
  BusSink& bus = begin_packet(packet, record.content());
  record.replay(buses_);
  if (record.ends_on_boundary()) buses_.settle();
  bus.end_packet(record.content());
}

void FirstPass::take_bare(PacketNumber packet, std::string_view bus, Bytes bytes, std::size_t missing,
                          Time stamp) {
  const Read content{.bytes = bytes, .bus = bus};
  BusSink& sink = begin_packet(packet, content);
  bare_.read.bus = bus;
  bare_.replay(bytes, missing, stamp, buses_);
  sink.end_packet(content);
}

void FirstPass::finish() { buses_.finish(); }

PacketResults FirstPass::results(PacketNumber packet) const {
  return packet < packets_.size() ? packets_[packet] : PacketResults{};
}

Item& FirstPass::add_item() {
  Item* item = std::pmr::polymorphic_allocator<>{&memory_}.new_object<Item>();
  item->packet = current_;
  *tail_ = item;
  tail_ = &item->next;
  return *item;
}

Bytes FirstPass::keep(Bytes bytes) {
  if (bytes.empty()) return {};
  auto* copy = static_cast<Byte*>(memory_.allocate(bytes.size(), 1));
  std::ranges::copy(bytes, copy);
  return {copy, bytes.size()};
}

}  // namespace tap485::plugin
