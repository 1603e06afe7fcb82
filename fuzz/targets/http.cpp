// The parts of HTTP that we read ourselves: from clients, and from another store's server.

#include "assay/base/check.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/rdf/sparql/protocol.hpp"
#include "daemon/gateway.hpp"
#include "daemon/remote/authorization.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

namespace sparql = rdf::sparql;

// An input's parts, in order.
enum Part { kPath, kQuery, kAccept, kOtherHeader, kBody, kPartCount };

// A file of several blocks, for the gateway to serve.
struct Site {
  Site() {
    ipfs::Transaction change = std::move(store.write().value());
    const auto put = [&change](const ipfs::BlockView& block) {
      change.put(block);
      return Result<void>();
    };
    ipfs::ByteReader content("some content, in chunks");
    file = ipfs::add_unixfs_file(content, {0, 4, 2}, put).value().cid;
    ASSAY_CHECK(change.commit().has_value());
  }

  ipfs::MemoryStore store;
  ipfs::Cid file;
};

const Site& site() {
  static const Site one;
  return one;
}

bool is_one_line(std::string_view header) {
  return header.find_first_of("\r\n") == std::string_view::npos;
}

void ask_gateway(const std::vector<Bytes>& parts) {
  const auto query = sparql::decode_form(parts[kQuery]);
  const daemon::HttpRequest request = {parts[kPath],
                                       {query.begin(), query.end()},
                                       parts[kAccept],
                                       parts[kOtherHeader],
                                       parts[kBody]};
  const daemon::HttpResponse response = daemon::answer_from_store(site().store, request, {});
  ASSAY_CHECK(is_one_line(response.content_type));
  for (const auto& [name, value] : response.headers) {
    ASSAY_CHECK(is_one_line(value));
  }
  if (response.stream) {
    ASSAY_CHECK(response.stream([](ByteView /*piece*/) { return Result<void>(); }).has_value());
  }
}

void ask_endpoint(const std::vector<Bytes>& parts) {
  for (const char* method : {"GET", "POST"}) {
    static_cast<void>(sparql::read_operation(
        {method, parts[kQuery], parts[kOtherHeader], parts[kAccept], parts[kBody]}));
  }
  static_cast<void>(sparql::choose_format(sparql::Form::select, parts[kAccept]));
}

void answer_challenge(ByteView challenge) {
  const daemon::remote::HttpCall call = {"GET", {"http://127.0.0.1", "/"}};
  const auto header = authorization_for(challenge, call, {"user", "password"}, "nonce");
  ASSAY_CHECK(is_one_line(header.value_or("")));
}

void read_http(ByteView input) {
  const std::vector<ByteView> given = split(input);
  std::vector<Bytes> parts(given.begin(), given.end());
  parts.resize(kPartCount);
  ask_gateway(parts);
  ask_endpoint(parts);
  answer_challenge(parts[kOtherHeader]);
}

Seeds http_seeds() {
  const std::string path = "/ipfs/" + site().file.to_string();
  return {join({path, "format=car&dag-scope=entity&entity-bytes=-9:*"}),
          join({path + "/a", "", "application/vnd.ipld.car; version=1; order=dfs; dups=n, */*"}),
          join({path, "format=raw", "", "W/\"x\", *", "only-if-cached"}),
          join({"/ipns/x", "query=ASK%7B%7D&default-graph-uri=urn:a", "text/csv;q=0.5, text/*"}),
          join({"", "", "", "application/x-www-form-urlencoded; charset=utf-8", "query=ASK+{}"}),
          join({"", "", "", R"(Digest realm="a\"b", nonce="n", qop="auth", algorithm=SHA-256)"})};
}

const Target kHttp("http", read_http, http_seeds);

}  // namespace
}  // namespace assay::fuzz
