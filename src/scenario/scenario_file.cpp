#include "headrace/scenario/scenario_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "headrace/energy/turbine_account.hpp"
#include "headrace/network/detail/topology.hpp"
#include "io/files.hpp"
#include "scenario/control_parts.hpp"

namespace headrace {
namespace detail::scenario {
namespace {

constexpr int format_version = 1;
constexpr std::size_t most_cases = 10'000;

/// Before anything is read, so that a misspelt table is the first fault to be reported.
void check_top_level(Table& top) {
    const auto version = top.find("version");
    if (version && (version->value->kind != Value::Kind::integer ||
                    version->value->integer != format_version)) {
        version->refuse(
            fmt::format("this release reads version {0} of the format, written 'version = {0}'",
                        format_version));
    }
    const auto name = [&](const auto& sections) {
        for (const auto& section : sections) {
            static_cast<void>(top.find(section.name));
        }
    };
    name(element_sections());
    name(law_sections());
    name(option_sections());
    name(surge_sections());
    name(control_sections());
    top.done();
    if (!version) {
        top.field().refuse(fmt::format("the file must begin with 'version = {}'", format_version));
    }
}

template <class Draft>
void read_sections(Table& top, std::span<const Section<Draft>> sections, Draft& draft) {
    for (const Section<Draft>& section : sections) {
        const auto found = top.find(section.name);
        const std::vector<Field> tables = found ? found->items(true) : std::vector<Field>{};
        if (section.is_single && tables.size() > 1) {
            tables[1].refuse("there can be only one such table");
        }
        for (const Field& field : tables) {
            Table table{field};
            field.blame([&] { section.read(table, draft); });
        }
    }
}

/// A fault or a likely slip in an element that the file has changed gets the line of that change.
Network network_of(ModelDraft& draft, const Network& original) {
    if (draft.edits.empty() && !draft.has_changed) {
        return original;
    }
    const auto relocate = [&](Diagnostic& diagnostic) {
        if (const auto edit = draft.edits.find(diagnostic.element); edit != draft.edits.end()) {
            diagnostic.file = edit->second.context->file;
            diagnostic.line = edit->second.value->line;
        }
    };
    try {
        const Network changed{draft.model};
        std::set<std::string_view> known;
        for (const Diagnostic& warning : original.warnings()) {
            known.insert(warning.message);
        }
        for (const Diagnostic& warning : changed.warnings()) {
            if (!known.contains(warning.message)) {
                relocate(draft.warnings.emplace_back(warning));
            }
        }
        return NetworkAccess::make_variant(draft.model, original);
    } catch (const InputError& error) {
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        std::ranges::for_each(diagnostics, relocate);
        throw InputError(std::move(diagnostics));
    }
}

void add_turbine_readouts(CaseDraft& draft) {
    for (const auto& [place, placed] : draft.elements->turbines) {
        const auto add = [link = place, own = placed](auto& engine) {
            const Network& network = engine.network();
            TurbineAccount account{network, link, own.turbine};
            const auto read = [network, link, account](const Step& step) mutable {
                account(step);
                const TurbinePoint point = turbine_point(network, step.state, link);
                return std::vector{point.flow, point.head, account.power(), account.energy_kwh()};
            };
            return std::vector<Readout>{{own.kind,
                                         network[link].id,
                                         {"flow_m3s", "head_m", "power_w", "energy_kwh"},
                                         read}};
        };
        draft.result.fittings.push_back(
            {.kind = placed.kind, .to_extended = add, .to_transient = add});
    }
}

ScenarioCase read_case(const Value& document, const Network& original, Context& context) {
    Table top{{&document, "", &context}};
    check_top_level(top);
    ModelDraft elements{original.model()};
    read_sections(top, element_sections(), elements);
    read_sections(top, law_sections(), elements);
    const Network network = network_of(elements, original);
    CaseDraft draft{&elements,
                    {elements.add_local_tanks ? elements.add_local_tanks(network) : network}};
    read_sections(top, option_sections(), draft);
    read_sections(top, surge_sections(), draft);
    read_sections(top, control_sections(), draft);

    add_turbine_readouts(draft);
    draft.result.warnings = std::move(elements.warnings);
    draft.result.tables = std::move(elements.tables);
    return std::move(draft.result);
}

}  // namespace

Fitting& CaseDraft::add_fitting(const Table& table) {
    return result.fittings.emplace_back(
        Fitting{kind_of(table), table.field().context->file, table.field().value->line});
}

}  // namespace detail::scenario

struct ScenarioFile::Contents {
    std::string name;
    Network network;
    detail::scenario::Value document;
    std::vector<detail::scenario::SweptList> sweeps{};
    std::size_t case_count = 1;
};

ScenarioFile ScenarioFile::read(const std::filesystem::path& path, Network network) {
    return parse(detail::read_file(path), std::move(network), path.string());
}

ScenarioFile ScenarioFile::parse(std::string_view text, Network network, std::string name) {
    namespace scenario = detail::scenario;
    scenario::Value document = scenario::parse_document(text, name);
    const auto contents = std::make_shared<Contents>(
        Contents{std::move(name), std::move(network), std::move(document)});
    scenario::Context context{contents->name, contents->network.model(), {}};
    static_cast<void>(scenario::read_case(contents->document, contents->network, context));
    contents->sweeps = context.sweeps;
    std::ranges::sort(contents->sweeps, {}, [](const scenario::SweptList& sweep) {
        return std::tie(sweep.list->line, sweep.path);
    });
    for (const scenario::SweptList& sweep : contents->sweeps) {
        contents->case_count *= sweep.list->items.size();
        if (contents->case_count > scenario::most_cases) {
            scenario::Field{sweep.list, sweep.path, &context}.refuse(
                fmt::format("the sweeps make more than {} cases", scenario::most_cases));
        }
    }
    const ScenarioFile file{contents};
    for (std::size_t index = 1; index < file.case_count(); ++index) {
        static_cast<void>(file.make_case(index));  // so that no run starts on a faulty file
    }
    return file;
}

std::size_t ScenarioFile::case_count() const { return contents_->case_count; }

std::vector<std::size_t> ScenarioFile::choices(std::size_t index) const {
    detail::require(index < case_count(), "the scenario file has no such case");
    std::vector<std::size_t> positions(contents_->sweeps.size());
    for (std::size_t sweep = positions.size(); sweep-- > 0;) {
        const std::size_t count = contents_->sweeps[sweep].list->items.size();
        positions[sweep] = index % count;
        index /= count;
    }
    return positions;
}

ScenarioCase ScenarioFile::make_case(std::size_t index) const {
    detail::scenario::Context context{contents_->name, contents_->network.model(),
                                      contents_->sweeps};
    const std::vector<std::size_t> positions = choices(index);
    for (std::size_t sweep = 0; sweep < positions.size(); ++sweep) {
        context.sweeps[sweep].choice = positions[sweep];
    }
    return detail::scenario::read_case(contents_->document, contents_->network, context);
}

std::vector<Sweep> ScenarioFile::sweeps() const {
    std::vector<Sweep> found;
    for (const detail::scenario::SweptList& sweep : contents_->sweeps) {
        found.push_back({sweep.path});
        for (const detail::scenario::Value& item : sweep.list->items) {
            found.back().values.push_back(item.text);
        }
    }
    return found;
}

}  // namespace headrace
