package lowdim.internal.evaluation.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.testing.SampleRows;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static final OptionalDouble NONE = OptionalDouble.empty();
  private static final Goal GOAL = new Goal(1000, 0.5, 0.05);

  @Test
  void fromNumbersItAdvisesAGuaranteeThatShrinksTheRows() {
    assertThat(advice(GOAL, 784)).isEqualTo(new Plan.Project(Methods.ORTHONORMAL, 192, false));
    assertThat(advice(new Goal(1000, 0.1, 0.05), 1 << 20))
        .isEqualTo(new Plan.Project(Methods.GAUSSIAN, 5806, false));
    assertThat(advice(GOAL, 3)).isEqualTo(new Plan.Measure(0.5));
  }

  @Test
  void theMeasuredGaussianKIsThatOfTheChiSquareDistribution() {
    Plan plan = fromSample(GOAL, SampleRows.flat(200, 300));
    // Pr[chi2(k) / k outside 1 +- 0.5] is 0.065 at k = 26, 0.049 at 30 and 0.033 at 36.
    assertThat(candidate(plan, "gaussian").measuredK().orElseThrow()).isBetween(26, 36);
    assertThat(plan.sample().orElseThrow().candidates())
        .allMatch(candidate -> candidate.warning().isEmpty() && candidate.measuredK().isPresent());
    assertThat(((Plan.Project) plan.advice()).method().name()).isIn("sparse-sign", "hadamard");
  }

  @Test
  void everyMethodThatKeepsLengthIsTried() {
    Plan plan = fromSample(new Goal(100, 0.5, 0.05), SampleRows.flat(10, 40));
    assertThat(plan.sample().orElseThrow().candidates())
        .extracting(candidate -> candidate.method().name())
        .containsExactlyInAnyOrderElementsOf(
            Methods.ALL.stream()
                .filter(method -> method.kind() == Method.Kind.UNBIASED)
                .map(Method::name)
                .filter(name -> !name.equals("auto"))
                .toList());
  }

  @Test
  void veryWideSparseRowsGetSparseSignAndSkipWhatIsSlow() {
    Plan plan = fromSample(GOAL, SampleRows.sparse(100, 1 << 24, 20));
    assertThat(((Plan.Project) plan.advice()).method().name()).isEqualTo("sparse-sign");
    assertThat(candidate(plan, "orthonormal").tooCostly()).isTrue();
    assertThat(candidate(plan, "subspace").warning()).isPresent();
  }

  @Test
  void twoFlatPointsWithASpikyDifferenceAreFlagged() {
    Plan plan = fromSample(new Goal(2, 0.5, 0.05), SampleRows.spikyPair(200));
    SampleProfile profile = plan.sample().orElseThrow().profile();
    assertThat(profile.pointRegularity()).isEqualTo(1);
    assertThat(profile.differenceRegularity()).isEqualTo(200);
    assertThat(candidate(plan, "subspace").warning()).isPresent();
    assertThat(plan.goal().k(candidate(plan, "subspace").bound().bound())).isEqualTo(200);
    assertThat(((Plan.Project) plan.advice()).method().name())
        .isNotIn("subspace", "stratified", "very-sparse");
  }

  @Test
  void whatCannotShrinkIsLeftAloneOrGivenALargerEpsilon() {
    assertThat(fromSample(GOAL, SampleRows.flat(50, 1)).advice()).isEqualTo(new Plan.Keep());
    Plan.Advice advice = fromSample(new Goal(50, 1e-4, 0.05), SampleRows.flat(50, 40)).advice();
    Goal looser = new Goal(50, ((Plan.Measure) advice).epsilon(), 0.05);
    assertThat(fromSample(looser, SampleRows.flat(50, 40)).advice())
        .isInstanceOf(Plan.Project.class);
    assertThatThrownBy(() -> fromSample(GOAL, SampleRows.flat(1, 5)))
        .hasMessageContaining("no two different rows");
  }

  private static Plan.Advice advice(Goal goal, int dimensions) {
    return Planner.fromNumbers(
            goal, OptionalInt.of(dimensions), new Planner.Known(NONE, NONE, NONE))
        .advice();
  }

  private static Plan fromSample(Goal goal, List<Point> rows) {
    return Planner.fromSample(goal, rows, new Plan.Storage(8L * rows.get(0).size(), 8), NONE);
  }

  private static Plan.Candidate candidate(Plan plan, String method) {
    return plan.sample().orElseThrow().candidates().stream()
        .filter(candidate -> candidate.method().name().equals(method))
        .findFirst()
        .orElseThrow();
  }
}
