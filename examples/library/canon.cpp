#include <assay/rdf/canonical.hpp>
#include <assay/rdf/syntax.hpp>

#include <iostream>

int main(int argc, char** argv) {
  const auto dataset = assay::rdf::read_dataset_file(argc > 1 ? argv[1] : "-");
  const auto nquads = dataset ? assay::rdf::canonicalize(*dataset) : assay::fail(dataset.error());
  (nquads ? std::cout << *nquads : std::cerr << nquads.error().describe() << '\n').flush();
  return nquads ? 0 : 2;
}
