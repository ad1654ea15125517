#include "cli/selection.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <unordered_map>

#include "io/text_encoding.hpp"

namespace headrace::cli {
namespace {

/// Finds elements by their IDs as the results show them, which is in UTF-8.
template <class Id>
class Selector {
public:
    template <class Element>
    Selector(const std::vector<Element>& elements, const char* kind)
        : kind_(kind), is_chosen_(elements.size()) {
        for (Id id; id.index < elements.size(); ++id.index) {
            by_name_.emplace(names_.emplace_back(detail::as_utf8(elements[id.index].id)), id);
        }
    }

    std::vector<Id> choose(const std::vector<std::string>& entries) {
        for (const std::string& given : entries) {
            const std::string entry = detail::as_utf8(given);
            const bool is_one_id = by_name_.contains(entry);
            for (std::size_t start = 0; start < entry.size();) {
                const std::size_t end =
                    is_one_id ? entry.size() : std::min(entry.find(',', start), entry.size());
                add_matches(entry.substr(start, end - start));
                start = entry.find_first_not_of(", ", end);
            }
        }
        return chosen_;
    }

private:
    void add_matches(const std::string& name) {
        if (const auto found = by_name_.find(name); found != by_name_.end()) {
            add(found->second);
            return;
        }
        bool any = false;
        for (Id id; id.index < names_.size(); ++id.index) {
            if (fnmatch(name.c_str(), names_[id.index].c_str(), 0) == 0) {
                add(id);
                any = true;
            }
        }
        if (!any) {
            throw InputError(Problem::unknown_name,
                             fmt::format("--{0}s: no {0} matches '{1}'", kind_, name));
        }
    }

    void add(Id id) {
        if (!is_chosen_[id.index]) {
            is_chosen_[id.index] = true;
            chosen_.push_back(id);
        }
    }

    const char* kind_;
    std::vector<std::string> names_;
    std::unordered_map<std::string, Id> by_name_;
    std::vector<bool> is_chosen_;
    std::vector<Id> chosen_;
};

}  // namespace

CsvOptions select_elements(const Network& network, const std::vector<std::string>& nodes,
                           const std::vector<std::string>& links) {
    if (nodes.empty() && links.empty()) {
        return {};
    }
    return {Selector<NodeId>{network.model().nodes, "node"}.choose(nodes),
            Selector<LinkId>{network.model().links, "link"}.choose(links)};
}

}  // namespace headrace::cli
