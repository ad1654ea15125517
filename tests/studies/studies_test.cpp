#include <nlohmann/json.hpp>

#include "support/command.hpp"

namespace headrace::test {
namespace {

class Study : public Command {
public:
    nlohmann::json summary_of(const std::string& name, const std::string& flags = "") {
        EXPECT_EQ(run("study_" + name, "--out " + quoted("out") + " " + flags), 0) << err;
        EXPECT_THAT(contents_of(folder / "out/report.html"),
                    ::testing::AllOf(HasSubstr("case shown in full"), HasSubstr("Hydraulic energy"),
                                     ::testing::SizeIs(::testing::Lt(500'000U))));
        return nlohmann::json::parse(contents_of(folder / "out/summary.json"));
    }
};

TEST_F(Study, PressureControlMatchesTable3OfCreacoEtAl) {
    constexpr std::array<Point, 6> paper{
        {{2.23, 11.13}, {2.04, 5.87}, {0.95, 0.68}, {0.86, 0.19}, {0.93, 0.12}, {1.05, 0.07}}};
    const auto summary = summary_of("pressure_control");
    for (std::size_t row = 0; row < paper.size(); ++row) {
        const auto [error, travel] = paper.at(row);
        EXPECT_NEAR(summary.at("table").at(row).at("mean_abs_error_m"), error, 0.35 * error);
        EXPECT_NEAR(summary.at("table").at(row).at("total_travel"), travel,
                    std::max(0.35 * travel, 0.15));
    }
    EXPECT_NEAR(summary.at("leakage_share_without_control"), 0.2, 0.015);
}

TEST_F(Study, LocalTanksLeaveLessUnsuppliedThanWagnersLaw) {
    const auto table = summary_of("local_tanks").at("table");
    ASSERT_EQ(table.size(), 4U);
    for (const auto& row : table) {
        EXPECT_LT(row.at("unsupplied_tanks_m3"), row.at("unsupplied_wagner_m3"));
        EXPECT_LT(row.at("volume_balance_error"), 1e-6);
    }
    EXPECT_EQ(
        run("study_local_tanks", "--out " + quoted("x") + " --network " + quoted("absent.inp")), 1);
}

TEST_F(Study, SteepMainMeetsTheConstraintsOfFelliniEtAl) {
    const auto summary = summary_of("steep_main");
    EXPECT_EQ(summary.at("simulated_days"), 1095);
    EXPECT_EQ(summary.at("overflow_or_empty_events"), 0);
    EXPECT_THAT(summary.at("turbine_moves_per_day").get<std::vector<double>>(),
                ::testing::Each(::testing::Lt(9.0)));
    EXPECT_NEAR(summary.at("mean_generation_mwh_per_day"), 40.0, 4.0);
    EXPECT_NEAR(summary.at("max_generation_mwh_per_day"), 57.0, 5.7);
}

TEST_F(Study, EnergyRecoveryGivesTheFiguresOfRossiEtAl) {
    const auto summary = summary_of("energy_recovery");
    for (const auto& [key, value] : {std::pair{"hydraulic_power_kw", 66.1},
                                     {"specific_speed", 0.0576},
                                     {"toe_per_year", 88.87},
                                     {"co2_t_per_year", 204.36},
                                     {"saving_eur_per_year", 116510.0},
                                     {"npv_eur", 1448e3}}) {
        EXPECT_NEAR(summary.at(key), value, 0.002 * value) << key;
    }
    for (const auto& month : summary.at("monthly_flows")) {
        EXPECT_NEAR(
            month.at("turbine_m3s").get<double>() / month.at("paper_turbine_m3s").get<double>(),
            1.0, 0.005);
    }
    EXPECT_LT(summary.at("simulation").at("largest_level_error_m"), 0.5);
    EXPECT_GT(summary.at("simulation").at("jet_switches_per_day"), 0.5);
}

TEST_F(Study, TwinMatchesThePidInOrdinaryOperationAndBeatsItAtLowFlow) {
    const auto summary = summary_of("digital_twin");
    const auto figure = [&](const char* scenario, const char* key) {
        return summary.at(scenario).at(key).get<double>();
    };
    EXPECT_GT(figure("ordinary", "twin_kwh"), 0.99 * figure("ordinary", "pid_kwh"));
    EXPECT_LT(figure("ordinary", "twin_moves"), figure("ordinary", "pid_moves"));
    EXPECT_LT(figure("ordinary", "twin_flow_violation_share"), 0.002);
    EXPECT_GT(figure("low_flow", "twin_kwh"), figure("low_flow", "pid_kwh"));
    EXPECT_GT(figure("low_flow", "twin_outlet_pressure_m"),
              figure("low_flow", "set_point_m") + 1.0);
    EXPECT_EQ(figure("low_flow", "twin_flow_violation_share"), 0.0);
    EXPECT_GT(figure("drift", "recalibrated_kwh"), figure("drift", "twin_kwh"));
}

TEST_F(Study, RoughnessCalibrationExplainsItsReadings) {
    ASSERT_EQ(run("calibrate_roughness", "'" HEADRACE_TOWN "'"), 0);
    EXPECT_THAT(out, ::testing::ContainsRegex("before: [a-z ]+ [1-9]"));
    EXPECT_THAT(out, ::testing::ContainsRegex("after: [a-z ]+ 0.0[01]"));
}

}  // namespace
}  // namespace headrace::test
