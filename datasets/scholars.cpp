#include "datasets/scholars.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "datasets/java_random.hpp"
#include "datasets/registry.hpp"

namespace assay::datasets {
namespace {

constexpr std::uint32_t kStaff = 100;
constexpr std::uint32_t kCities = 250;
constexpr std::uint32_t kTopics = 200;

std::string thing(std::string_view kind, std::uint64_t number) {
  return fmt::format("<http://example.org/{}/{}>", kind, number);
}

// Each draw is a statement of its own, because C++ leaves the order of arguments open.
class ScholarWriter {
 public:
  ScholarWriter(std::uint64_t quad_count, std::uint64_t seed, std::uint64_t first_person)
      : random_(seed),
        quads_left_(quad_count),
        first_(first_person),
        people_(std::max<std::uint64_t>(quad_count / kQuadsPerScholar, 2 * kStaff)) {}

  std::string write() {
    for (std::uint64_t number = first_; quads_left_ > 0; ++number) {
      if (number % kStaff == 0) {
        write_organization(number / kStaff);
      }
      write_person(number);
      write_article(number);
    }
    return std::move(text_);
  }

 private:
  void add(std::string_view subject, std::string_view property, std::string_view object) {
    if (quads_left_ > 0) {
      --quads_left_;
      text_.append(subject)
          .append(property == "type" ? " <http://www.w3.org/1999/02/22-rdf-syntax-ns#"
                                     : " <http://schema.org/")
          .append(property)
          .append("> ")
          .append(object)
          .append(" .\n");
    }
  }

  // In the same organization, from `least` to `least` + 3 places on.
  std::uint64_t near(std::uint64_t number, std::uint32_t least) {
    return number - number % kStaff + (number + least + random_.below(4)) % kStaff;
  }

  // In another organization.
  std::uint64_t far(std::uint64_t number) {
    std::uint64_t other = number;
    while (other / kStaff == number / kStaff) {
      other = first_ + random_.below(people_);
    }
    return other;
  }

  void write_organization(std::uint64_t number) {
    const std::string organization = thing("organization", number);
    add(organization, "type", "<http://schema.org/Organization>");
    add(organization, "name", fmt::format("\"Institute {}\"@en", number));
    add(organization, "location", thing("city", number % kCities));
  }

  void write_person(std::uint64_t number) {
    const std::string person = thing("person", number);
    const std::string address = fmt::format("_:address{}", number);
    const std::uint32_t day = random_.below(60 * 12 * 28);
    add(person, "type", "<http://schema.org/Person>");
    add(person, "name", fmt::format("\"Person {}\"", number));
    add(person, "birthDate",
        fmt::format("\"{}-{:02}-{:02}\"^^<http://www.w3.org/2001/XMLSchema#date>",
                    1940 + day / (12 * 28), 1 + day / 28 % 12, 1 + day % 28));
    add(person, "worksFor", thing("organization", number / kStaff));
    add(person, "knows", thing("person", near(number, 1)));
    add(person, "knows", thing("person", near(number, 5)));
    add(person, "knows", thing("person", far(number)));
    add(person, "address", address);
    add(address, "addressLocality", thing("city", random_.below(kCities)));
  }

  void write_article(std::uint64_t number) {
    const std::string article = thing("article", number);
    add(article, "type", "<http://schema.org/ScholarlyArticle>");
    add(article, "name", fmt::format("\"Findings, part {}\"@en", number));
    add(article, "author", thing("person", number));
    add(article, "author", thing("person", near(number, 1)));
    add(article, "citation", thing("article", near(number, 3)));
    add(article, "citation", thing("article", far(number)));
    add(article, "about", thing("topic", random_.below(kTopics)));
  }

  JavaRandom random_;
  std::uint64_t quads_left_;
  std::uint64_t first_;
  std::uint64_t people_;
  std::string text_;
};

Result<Generated> run(const Request& request) {
  if (request.mutable_percent || request.format.value_or("nquads") != "nquads") {
    return fail(Errc::invalid, "this data set comes as nquads, and takes no --mutable");
  }
  return Generated{scholars(request.size, request.seed)};
}

const Generator kScholars("scholars", "RDF: N quads about people and their articles, for queries",
                          50'000'000, run);

}  // namespace

std::string scholars(std::uint64_t quad_count, std::uint64_t seed, std::uint64_t first_person) {
  return ScholarWriter(quad_count, seed, first_person).write();
}

}  // namespace assay::datasets
