#include "support/helpers.hpp"

namespace headrace::test {
namespace {

TEST(Recovery, PopulationGivesTheYearsVolumeOverItsLength) {
    const std::array<UserArea, 2> areas{{{0.004, 1e6, 12.0}, {1e-4, 5e5, 300.0}}};
    EXPECT_NEAR(flow_from_population(areas) * 365.0 * 86400.0, 12.0 * (48000.0 + 15000.0), 1e-6);
}

TEST(Recovery, BillGivesBackTheFlowsThatMadeItLossesIncluded) {
    const std::array<BilledPump, 2> pumps{{{300.0, 100.0, 5e4, 0.7}, {100.0, 40.0, 2e5, 0.6}}};
    const double kilowatts = 9.81 * (0.03 * (100.0 + 45.0) / 0.7 + 0.01 * (40.0 + 20.0) / 0.6);
    const BilledFlows flows = flows_from_bill(pumps, {720.0 * kilowatts, 720h, 0.015});
    EXPECT_THAT(flows.by_pump, ::testing::Pointwise(::testing::DoubleNear(1e-12), {0.03, 0.01}));
    EXPECT_NEAR(flows.by_gravity, 0.025, 1e-12);
    EXPECT_THAT(error_of([&] { static_cast<void>(flows_from_bill(pumps, {100.0, 720h, 0.015})); }),
                HasSubstr("bill of 100 kWh is too small for the wells' flow of 0.015"));
    EXPECT_THAT(error_of([] { static_cast<void>(useful_head(10.0, 1e5, 0.1)); }),
                HasSubstr("gross head"));
}

TEST(Recovery, DurationCurveWeighsRecordsByTime) {
    const FlowDurationCurve curve{std::array<SiteRecord, 3>{{{6h, 0.02}, {1h, 0.05}, {3h, 0.03}}}};
    EXPECT_EQ(curve.flow_at(0.1), 0.05);
    EXPECT_EQ(curve.flow_at(0.11), 0.03);
    EXPECT_EQ(curve.flow_at(1.0), 0.02);
    EXPECT_NEAR(curve.share_at(0.03), 0.4, 1e-12);
    EXPECT_EQ(curve.share_at(0.06), 0.0);
}

TEST(Recovery, NetPresentValueIsTheAnnuityLessTheInvestment) {
    const Benefits benefits = benefits_of(1e5, {.price = 0.3,
                                                .certificate_price = 0.0,
                                                .investment = 50e3,
                                                .discount_rate = 0.05,
                                                .years = 10});
    EXPECT_NEAR(benefits.net_present_value, 1e4 * (1.0 - std::pow(1.05, -10.0)) / 0.05 - 50e3,
                1e-6);
    EXPECT_EQ(benefits.payback_year, 6);
    EXPECT_FALSE(benefits_of(10.0).payback_year);
}

TEST(Recovery, SurveyRanksReducingValvesByTheirEnergy) {
    const Network network = network_of(
        "[RESERVOIRS]|R 100|[JUNCTIONS]|A 0 10 P|B 0 30|[PATTERNS]|P 1 3|[VALVES]|Small R B 200 "
        "PRV 90|Large R A 200 PRV 20|[TIMES]|DURATION 4");
    SiteSurvey survey{network};
    ExtendedPeriod{network}.run(survey);
    const std::vector<RankedSite> ranking = survey.ranking({.efficiency = 0.5});
    ASSERT_EQ(ranking.size(), 2U);
    EXPECT_EQ(ranking[0].link, network.link("Large"));
    EXPECT_NEAR(ranking[0].assessment.yearly_kwh, 0.5 * 9.81 * 0.02 * 80.0 * 8760.0, 1e-3);
    EXPECT_EQ(ranking[0].assessment.machine, MachineType::pelton);
    EXPECT_EQ(ranking[1].assessment.machine, MachineType::francis);
}

TEST(PartLoad, ATurbineIsSizedForTheMostEnergyAndPassesTheRestBy) {
    // Below 40 % of its rated flow it stands still, so a large one would miss the usual flow.
    const std::array records{SiteRecord{90h, 0.01, 100.0}, SiteRecord{10h, 0.05, 80.0}};
    SiteOptions options{.efficiency = 0.8, .part_load = {{0.4, 0.5}, {1.0, 1.0}}};
    const auto yearly_kwh = [](double flow_times_head) {
        return 0.8 * 9.81 * 8760.0 * flow_times_head;
    };
    const SiteAssessment small = assess_site(records, options);
    EXPECT_EQ(small.rated_flow, 0.01);
    EXPECT_NEAR(small.yearly_kwh, yearly_kwh(0.9 * 1.0 + 0.1 * 0.8), 1e-6);
    EXPECT_NEAR(small.peak_power, 0.8 * 9810.0, 1e-6);
    options.rated_flow = 0.05;
    EXPECT_NEAR(assess_site(records, options).yearly_kwh, yearly_kwh(0.1 * 4.0), 1e-6);
    EXPECT_NEAR(site_power({1h, 0.035, 10.0}, 0.05, options), 0.8 * 0.75 * 9810.0 * 0.35, 1e-9);
    options.part_load = {{0.5, 1.0}, {0.4, 1.0}};
    EXPECT_THAT(error_of([&] { return assess_site(records, options); }), HasSubstr("must rise"));
    options.part_load = {{50.0, 1.0}};
    EXPECT_THAT(error_of([&] { return assess_site(records, options); }), HasSubstr("from 0 to 1"));
}

TEST(PartLoad, ASecondJetKeepsAPeltonEfficientAtHalfTheFlow) {
    const auto share = [](int jets, double load) {
        const SiteOptions options{.efficiency = 1.0,
                                  .part_load = typical_part_load(MachineType::pelton, jets)};
        return site_power({1h, load, 1.0}, 1.0, options) / (9810.0 * load);
    };
    EXPECT_NEAR(share(1, 0.1), 0.75, 1e-9);
    EXPECT_NEAR(share(2, 0.05), 0.75, 1e-9);
    EXPECT_NEAR(share(2, 0.75), 1.0, 1e-9);
}

}  // namespace
}  // namespace headrace::test
