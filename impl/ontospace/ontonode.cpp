#include "assay/ontospace/ontonode.hpp"

#include "assay/ontospace/internal/publisher.hpp"
#include "assay/ontospace/internal/synchroniser.hpp"

namespace assay::ontospace {

struct Ontonode::Parts {
  Parts(Archive& archive, Surroundings& surroundings, NodeOptions given)
      : options(std::move(given)),
        synchroniser(archive, surroundings, options, [this] { tell_of_progress(); }),
        publisher(archive, surroundings, options, synchroniser.status(),
                  [this] { synchroniser.wake(); }) {}

  void tell_of_progress() {
    if (options.on_progress) {
      options.on_progress();
    }
    publisher.settle();
  }

  NodeOptions options;
  internal::Synchroniser synchroniser;
  internal::Publisher publisher;
};

Ontonode::Ontonode(Archive& archive, Surroundings& surroundings, NodeOptions options) {
  if (!options.on_notice) {
    options.on_notice = [](const std::string& /*notice*/) {};
  }
  parts_ = std::make_unique<Parts>(archive, surroundings, std::move(options));
}

Ontonode::~Ontonode() = default;

Result<std::uint64_t> Ontonode::publish(const std::string& name, const Document& document,
                                        Published done) {
  return parts_->publisher.publish(name, document, std::move(done));
}

void Ontonode::keep(std::uint64_t ticket) {
  parts_->publisher.keep(ticket);
}

const SyncStatus& Ontonode::status() const {
  return parts_->synchroniser.status();
}

}  // namespace assay::ontospace
