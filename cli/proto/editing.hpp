#pragma once

#include <functional>

#include "assay/prototypes/editor.hpp"
#include "cli/answer.hpp"
#include "cli/node_link.hpp"
#include "cli/store_option.hpp"

namespace assay::cli {

// What the commands that change the store's own directory share.
struct Editing {
  using Edit = std::function<Result<Answer>(proto::Editor&)>;

  StoreOption store;
  NetworkOptions network;
  bool batch = false;
  bool json = false;

  // --batch, --store, --timeout, --offline and --json.
  void add_to(Command& command);

  // Makes the change and publishes or stages it in one transaction, then prints the answer. The
  // store's node first fetches the expressions that `linked` names by CID, and afterwards
  // announces.
  Result<Exit> apply(const Edit& edit, const std::vector<proto::Path>& linked = {}) const;
  // The same for an empty directory of `peer`, in memory.
  Result<Exit> rehearse(const ipfs::PeerId& peer, const Edit& edit) const;
};

// The expression at `path`. A mutable path is read from the directory being edited.
Result<ipfs::Cid> own_expression(const proto::Editor& editor, const std::string& path);
// A slot's number, or its whole path in the directory being edited.
Result<std::uint64_t> own_slot(const proto::Editor& editor, const std::string& slot);

}  // namespace assay::cli
