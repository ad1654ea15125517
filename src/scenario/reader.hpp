#pragma once

// A file is read in two rounds: first the tables that change the model, and then, with the network
// made, those that say what happens in it.

#include <map>

#include "headrace/elements/station_elements.hpp"
#include "headrace/elements/valve_laws.hpp"
#include "headrace/scenario/scenario_file.hpp"
#include "scenario/names.hpp"

namespace headrace::detail::scenario {

/// Any built-in Turbine.
struct AnyTurbine {
    std::function<double(TurbinePoint)> function;

    [[nodiscard]] double power(TurbinePoint point) const { return function(point); }
};

/// Any built-in ValveCharacteristic, with its diameter (m).
struct AnyValve {
    std::function<double(double)> function;
    double diameter = 0.0;

    [[nodiscard]] double loss_coefficient(double opening) const { return function(opening); }
};

struct PlacedTurbine {
    std::string kind;
    AnyTurbine turbine;
};

/// The first round.
struct ModelDraft {
    Model model;
    std::map<LinkId, PlacedTurbine> turbines{};
    std::map<LinkId, AnyValve> valves{};
    /// The tables that changed each ID, for the faults that show only in the whole network.
    std::map<std::string, Field> edits{};
    bool has_changed = false;  ///< by a table that can cause no such fault
    std::function<Network(const Network&)> add_local_tanks{};
    std::vector<Diagnostic> warnings{};
    std::vector<TextTable> tables{};
};

/// The second round.
struct CaseDraft {
    const ModelDraft* elements = nullptr;
    ScenarioCase result;

    [[nodiscard]] const Network& network() const { return result.network; }
    /// For the table that is being read.
    Fitting& add_fitting(const Table& table);
};

/// The name of a table of the file, and what reads each of that name.
template <class Draft>
struct Section {
    std::string_view name;
    void (*read)(Table&, Draft&) = nullptr;
    bool is_single = false;
};

// Each list is in the order in which its tables must be read.
[[nodiscard]] std::span<const Section<ModelDraft>> element_sections();
[[nodiscard]] std::span<const Section<ModelDraft>> law_sections();
[[nodiscard]] std::span<const Section<CaseDraft>> option_sections();
[[nodiscard]] std::span<const Section<CaseDraft>> surge_sections();
[[nodiscard]] std::span<const Section<CaseDraft>> control_sections();

/// Finds the link with the ID under `key`, or adds it if the table says `new = true`; and reads its
/// ends and mode. Empty if the key is missing, which done() then reports.
[[nodiscard]] std::optional<LinkId> read_link(Table& table, ModelDraft& draft,
                                              std::string_view key);

/// The name of the table at the top of the file.
[[nodiscard]] inline std::string kind_of(const Table& table) {
    return table.field().path.substr(0, table.field().path.find('['));
}

void describe(Table& table, SolverOptions& solver);
void describe(Table& table, PowerLawValve& valve);
void describe(Table& table, NeedleValve& valve);
void describe(Table& table, PowerSum& sum);

void read_station_calibrator(Table& table, ModelDraft& draft);

}  // namespace headrace::detail::scenario
