#pragma once

#include <functional>
#include <string>

#include "assay/ipfs/memory_store.hpp"
#include "assay/prototypes/editor.hpp"
#include "assay/prototypes/fixpoint.hpp"
#include "assay/prototypes/freeze.hpp"
#include "assay/prototypes/text_format.hpp"
#include "testing/results.hpp"

namespace assay::proto {

// A peer with a store and one open transaction, for tests.
struct TestPeer {
  ipfs::PrivateKey key = ipfs::PrivateKey({7});
  ipfs::MemoryStore store;
  ipfs::Transaction change = testing::must(store.write());
  Editor editor = testing::must(Editor::open(change, key.peer_id()));

  Result<Imported> import(std::string_view text, const ImportOptions& options = {"ex:kb"}) {
    return editor.import(testing::must(read_knowledge_base(text)), options);
  }

  ipfs::Cid publish() { return testing::must(editor.publish(key, ipfs::Timestamp())); }

  Result<KnowledgeBase> frozen(const ipfs::Cid& knowledge_base) const {
    Resolver resolver(change, names_in(change));
    return freeze(resolver, knowledge_base);
  }

  Result<std::string> facts(const ipfs::Cid& knowledge_base) const {
    ASSAY_ASSIGN(const KnowledgeBase base, frozen(knowledge_base));
    ASSAY_ASSIGN(const Fixpoint prototypes, fixpoint(base));
    return write_facts(base, prototypes);
  }
};

}  // namespace assay::proto
