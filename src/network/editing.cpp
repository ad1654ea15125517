// Renaming, removing and splitting a model's elements.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "headrace/core/detail/index.hpp"
#include "headrace/core/detail/overloaded.hpp"
#include "network/findings.hpp"
#include "network/kept_edits.hpp"
#include "network/table_uses.hpp"

namespace headrace {
namespace {

using detail::Index;
using detail::NameKind;
using detail::no_index;

template <class Item>
void require_free(const std::vector<Item>& items, const std::string& id, std::string_view kind) {
    if (id.empty() || std::ranges::find(items, id, &Item::id) != items.end()) {
        throw InputError(Problem::duplicate_name,
                         fmt::format("the {} ID '{}' is empty or already in use", kind, id), id);
    }
}

template <class Item>
void rename_item(Model& model, std::vector<Item>& items, Index index, std::string id,
                 std::string_view noun, std::optional<NameKind> kind) {
    Item& item = detail::entry(items, index);
    if (item.id == id) {
        return;
    }
    require_free(items, id, noun);
    if (kind) {
        detail::rename_in_kept(model, *kind, item.id, id);
    }
    item.id = std::move(id);
}

/// Where each item of a list stands once some are gone.
class Moves {
public:
    explicit Moves(std::size_t count) : places_(count) {}

    void mark(Index index) { detail::entry(places_, index) = no_index; }
    /// A handle from elsewhere is left for the check of the model to find.
    [[nodiscard]] bool is_gone(Index index) const {
        return index < places_.size() && places_[index] == no_index;
    }

    template <class Item>
    [[nodiscard]] std::set<std::string, std::less<>> ids(const std::vector<Item>& items) const {
        std::set<std::string, std::less<>> gone;
        for (Index index = 0; index < items.size(); ++index) {
            if (is_gone(index)) {
                gone.insert(items[index].id);
            }
        }
        return gone;
    }

    template <class Item>
    void close_up(std::vector<Item>& items) {
        std::vector<Item> kept;
        for (Index index = 0; index < items.size(); ++index) {
            if (!is_gone(index)) {
                places_[index] = detail::to_index(kept.size());
                kept.push_back(std::move(items[index]));
            }
        }
        items = std::move(kept);
    }

    /// After close_up(). Returns whether the handle's item is still there.
    template <class Tag>
    bool follow(Handle<Tag>& handle) const {
        const bool stays = !is_gone(handle.index);
        handle.index = handle.index < places_.size() ? places_[handle.index] : handle.index;
        return stays;
    }

private:
    std::vector<Index> places_;
};

/// Keeps the items for which `follow(item)`, which may change them, holds.
template <class Item, class Follow>
std::size_t keep_following(std::vector<Item>& items, const Follow& follow) {
    std::vector<Item> kept;
    for (Item& item : items) {
        if (follow(item)) {
            kept.push_back(std::move(item));
        }
    }
    const std::size_t lost = items.size() - kept.size();
    items = std::move(kept);
    return lost;
}

void follow_in_controls(Model& model, const Moves& nodes, const Moves& links,
                        std::vector<Diagnostic>& warnings) {
    const auto warn = [&](const detail::Subject& subject, std::string_view cause) {
        detail::Findings{warnings, subject}.warning(Problem::unknown_name, cause);
    };
    std::size_t number = 0;
    keep_following(model.controls, [&](Control& control) {
        ++number;
        auto* level = std::get_if<LevelTrigger>(&control.trigger);
        const bool stays =
            links.follow(control.action.link) && (level == nullptr || nodes.follow(level->node));
        if (!stays) {
            warn({"control", std::to_string(number), control.line},
                 "it is removed with the element that it names");
        }
        return stays;
    });
    const auto follow_condition = [&](Condition& condition) {
        return std::visit(
            detail::Overloaded{[&](NodeVariable& variable) { return nodes.follow(variable.node); },
                               [&](LinkVariable& variable) { return links.follow(variable.link); },
                               [](SystemQuantity) { return true; }},
            condition.variable);
    };
    const auto follow_action = [&](Action& action) { return links.follow(action.link); };
    keep_following(model.rules, [&](Rule& rule) {
        const std::size_t lost = keep_following(rule.then_actions, follow_action) +
                                 keep_following(rule.else_actions, follow_action);
        // Without one of its conditions a rule would act at other times.
        const bool stays =
            std::ranges::all_of(rule.conditions, follow_condition) && !rule.then_actions.empty();
        if (!stays || lost > 0) {
            warn({"rule", rule.id, rule.line},
                 stays ? "it loses its actions on the links that are removed"
                       : "it is removed with an element that it needs");
        }
        return stays;
    });
}

/// Returns its ID.
template <class Id, class Item>
std::string remove_table(Model& model, std::vector<Item>& items, Id table, std::string_view noun) {
    std::string id = detail::entry(items, table.index).id;
    detail::for_each_use<Id>(model, [&](const std::optional<Id>& handle) {
        if (handle == table) {
            throw InputError(Problem::invalid_value, fmt::format("{} {} is still in use", noun, id),
                             id);
        }
    });
    items.erase(items.begin() + table.index);
    detail::for_each_use<Id>(model, [&](std::optional<Id>& handle) {
        if (handle && *handle > table) {
            --handle->index;
        }
    });
    return id;
}

/// Moves the vertices beyond this share of the way to `second`, and returns the place between.
std::optional<Point> split_on_map(const Model& model, Link& first, Link& second, double share) {
    const auto start = model[first.from].position;
    const auto end = model[first.to].position;
    second.vertices.clear();
    if (!start || !end) {
        return std::nullopt;
    }
    std::vector<Point> path{*start};
    path.insert(path.end(), first.vertices.begin(), first.vertices.end());
    path.push_back(*end);
    std::vector<double> along{0.0};
    for (std::size_t at = 1; at < path.size(); ++at) {
        along.push_back(along.back() +
                        std::hypot(path[at].x - path[at - 1].x, path[at].y - path[at - 1].y));
    }
    const double distance = share * along.back();
    const auto passed =
        std::upper_bound(along.begin() + 1, along.end() - 1, distance) - along.begin() - 1;
    second.vertices.assign(first.vertices.begin() + passed, first.vertices.end());
    const auto at = static_cast<std::size_t>(passed);
    first.vertices.resize(at);
    const double part =
        along[at + 1] > along[at] ? (distance - along[at]) / (along[at + 1] - along[at]) : 0.0;
    return Point{std::lerp(path[at].x, path[at + 1].x, part),
                 std::lerp(path[at].y, path[at + 1].y, part)};
}

}  // namespace

void Model::rename(NodeId node, std::string id) {
    rename_item(*this, nodes, node.index, std::move(id), "node", NameKind::node);
}

void Model::rename(LinkId link, std::string id) {
    rename_item(*this, links, link.index, std::move(id), "link", NameKind::link);
}

void Model::rename(PatternId pattern, std::string id) {
    rename_item(*this, patterns, pattern.index, std::move(id), "pattern", NameKind::pattern);
}

void Model::rename(CurveId curve, std::string id) {
    rename_item(*this, curves, curve.index, std::move(id), "curve", std::nullopt);
}

std::vector<Diagnostic> Model::remove(std::span<const NodeId> old_nodes,
                                      std::span<const LinkId> old_links) {
    Moves node_moves{nodes.size()};
    Moves link_moves{links.size()};
    for (const NodeId node : old_nodes) {
        node_moves.mark(node.index);
    }
    for (const LinkId link : old_links) {
        link_moves.mark(link.index);
    }
    for (Index link = 0; link < links.size(); ++link) {
        if (node_moves.is_gone(links[link].from.index) ||
            node_moves.is_gone(links[link].to.index)) {
            link_moves.mark(link);
        }
    }
    std::vector<Diagnostic> warnings;
    detail::remove_from_kept(*this, NameKind::node, node_moves.ids(nodes), warnings);
    detail::remove_from_kept(*this, NameKind::link, link_moves.ids(links), warnings);
    node_moves.close_up(nodes);
    link_moves.close_up(links);
    for (Link& link : links) {
        node_moves.follow(link.from);
        node_moves.follow(link.to);
    }
    follow_in_controls(*this, node_moves, link_moves, warnings);
    if (QualityOptions& quality = options.quality;
        quality.trace_node && !node_moves.follow(*quality.trace_node)) {
        quality.trace_node.reset();
        quality.kind = quality.kind == QualityKind::trace ? QualityKind::none : quality.kind;
        detail::Findings{warnings, {"the water quality", "", 0}}.warning(
            Problem::unknown_name, "its trace is removed with the node that it starts from");
    }
    return warnings;
}

std::vector<Diagnostic> Model::remove(PatternId pattern) {
    std::vector<Diagnostic> warnings;
    detail::remove_from_kept(*this, NameKind::pattern,
                             {remove_table(*this, patterns, pattern, "pattern")}, warnings);
    for (Node& node : nodes) {
        if (node.source && node.source->pattern == pattern) {
            node.source->pattern.reset();
            detail::Findings{warnings, node}.warning(Problem::unknown_name,
                                                     "its source loses its pattern");
        } else if (node.source && node.source->pattern && *node.source->pattern > pattern) {
            --node.source->pattern->index;
        }
    }
    return warnings;
}

void Model::remove(CurveId curve) { remove_table(*this, curves, curve, "curve"); }

PipeSplit Model::split_pipe(LinkId pipe, double distance, std::string junction_id,
                            std::string second_pipe_id) {
    Link first = (*this)[pipe];
    auto* whole = std::get_if<Pipe>(&first.element);
    if (whole == nullptr || !(distance > 0.0 && distance < whole->length)) {
        throw InputError(
            Problem::invalid_value,
            detail::label(first) + ": only a pipe can be split, and only between its ends",
            first.id);
    }
    require_free(nodes, junction_id, "node");
    require_free(links, second_pipe_id, "link");
    const double share = distance / whole->length;
    // A reservoir has a water level, but no ground.
    const auto ground = [&](NodeId end, NodeId other) {
        return detail::elevation_of(
            (*this)[std::holds_alternative<Reservoir>((*this)[end].element) ? other : end]);
    };
    const double elevation =
        std::lerp(ground(first.from, first.to), ground(first.to, first.from), share);

    Pipe rest = *whole;
    rest.length -= distance;
    rest.minor_loss = 0.0;
    rest.check_valve = false;
    whole->length = distance;
    Link second{.id = std::move(second_pipe_id),
                .to = first.to,
                .element = rest,
                .tag = first.tag,
                .bulk_coefficient = first.bulk_coefficient,
                .wall_coefficient = first.wall_coefficient};
    const std::optional<Point> position = split_on_map(*this, first, second, share);

    detail::keep_out_of_ranges(*this, NameKind::node, junction_id);
    detail::copy_in_kept(*this, first.id, second.id);
    first.to = second.from = add_junction(std::move(junction_id), {.elevation = elevation});
    nodes.back().position = position;
    nodes.back().initial_quality = (*this)[second.to].initial_quality;  // which fills the pipe
    (*this)[pipe] = std::move(first);
    links.push_back(std::move(second));
    return {links.back().from, {detail::to_index(links.size() - 1)}};
}

}  // namespace headrace
