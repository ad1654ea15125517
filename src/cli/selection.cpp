#include "cli/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/text_encoding.hpp"

namespace headrace::cli {
namespace {

/// * stands for any text, and ? for one character of UTF-8.
bool matches(std::string_view pattern, std::string_view text) {
    const auto skip_character = [](std::string_view& rest) {
        rest.remove_prefix(1);
        while (!rest.empty() && (static_cast<unsigned char>(rest.front()) & 0xC0U) == 0x80U) {
            rest.remove_prefix(1);
        }
    };
    std::optional<std::pair<std::string_view, std::string_view>> after_star;
    while (!text.empty()) {
        if (pattern.starts_with('*')) {
            pattern.remove_prefix(1);
            after_star = {pattern, text};
        } else if (pattern.starts_with('?')) {
            pattern.remove_prefix(1);
            skip_character(text);
        } else if (pattern.starts_with(text.front())) {
            pattern.remove_prefix(1);
            text.remove_prefix(1);
        } else if (after_star) {
            skip_character(after_star->second);
            pattern = after_star->first;
            text = after_star->second;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*') == std::string_view::npos;
}

template <class Element>
const std::string& stored_id(const std::vector<Element>& elements, const std::string& name) {
    const auto found = std::ranges::find(
        elements, name, [](const Element& element) { return detail::as_utf8(element.id); });
    return found != elements.end() ? found->id : name;
}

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
            if (matches(name, names_[id.index])) {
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

NodeId node_named(const Network& network, const std::string& name) {
    return network.node(stored_id(network.model().nodes, name));
}

LinkId link_named(const Network& network, const std::string& name) {
    return network.link(stored_id(network.model().links, name));
}

CsvOptions select_elements(const Network& network, const std::vector<std::string>& nodes,
                           const std::vector<std::string>& links) {
    if (nodes.empty() && links.empty()) {
        return {};
    }
    return {Selector<NodeId>{network.model().nodes, "node"}.choose(nodes),
            Selector<LinkId>{network.model().links, "link"}.choose(links)};
}

}  // namespace headrace::cli
