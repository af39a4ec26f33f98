package lowdim.internal.ml.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.ivf.CentroidDistances;
import lowdim.internal.core.ivf.CostModel;
import lowdim.internal.core.ivf.ProbeRule;
import lowdim.internal.core.ivf.ProbeTuner;
import lowdim.internal.core.ivf.TuningQuery;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import org.apache.commons.collections4.IterableUtils;
import org.slf4j.LoggerFactory;

/**
 * Finds the cheapest search that reaches a target recall: whether probing cells beats a full scan,
 * how many cells a query probes, and how many candidates are re-ranked. It tunes on one part of a
 * sample of the queries, and checks the recall on another. If the check fails, it tunes on both
 * parts and checks on new queries.
 *
 * @param cells builds the index, and is called only if probing may be cheaper than a full scan
 * @param throwaway whether the index serves this one search, so that building it counts towards the
 *     cost
 * @param reranker null if nothing is re-ranked
 */
record Tuning(
    SearchSpace<?> space,
    Supplier<Optional<CellIndex<?>>> cells,
    boolean throwaway,
    CostModel.Rows rows,
    Reranker reranker,
    NeighborRequest wanted,
    double target,
    long seed,
    long broadcastBytes) {
  private static final String CHEAPER = "that is cheaper here than searching by cells";
  private static final int FEWEST_SAMPLED = 300;
  private static final int MOST_SAMPLED = 2000;

  /** The sample should be able to afford this many queries that miss everything. */
  private static final int AFFORDABLE_MISSES = 10;

  private static final int ATTEMPTS = 3;

  /**
   * Cells are tried only if the exact search costs this many times what a failed try would waste.
   */
  private static final int WORTH_A_TRY = 3;

  /** The candidates may cause this share of the misses that the target allows. */
  private static final double BY_CANDIDATES = 0.2;

  /** A query's candidates are no fewer than those given. */
  SearchPlan plan(Queries queries, int fewestCandidates) {
    int half =
        (int)
            Math.min(
                MOST_SAMPLED,
                Math.max(
                    Math.max(FEWEST_SAMPLED, Math.sqrt((double) queries.count())),
                    AFFORDABLE_MISSES / (1 - target)));
    String unsure = "no sample can vouch for a recall of " + target + ". Ask for 0.998 or less";
    boolean canVouch = ProbeTuner.canVouch(half, target);
    if (reranker != null && !canVouch) {
      throw BadInputException.of(
          "With re-ranking, %s, or search the originals themselves.", unsure);
    }
    if (target == 1) {
      return whole("nothing else gives a recall of 1");
    }
    boolean mayWin = mayWin(costs(queries.count(), (double) space.table().count()), half);
    if (mayWin && !canVouch) {
      return hindered(unsure);
    }
    CellIndex<?> index = mayWin ? cells.get().orElse(null) : null;
    Queries asking = index == null ? queries : ofLargeKeys(queries, index);
    if (index != null
        && !mayWin(
            costs(
                asking.count(),
                index.cellRows().values().stream().mapToDouble(Tuning::sum).max().orElse(0)),
            half)) {
      index = null;
      asking = queries;
    }
    if (index == null && reranker == null) {
      return whole(CHEAPER);
    }
    QuerySample drawn =
        QuerySample.of(asking.rows, (1 + ATTEMPTS) * half, Draws.derivedSeed(seed, 1));
    if (reranker == null
        && !wanted.isByRadius()
        && !mayWin(costs(drawn.distinct(), (double) space.table().count()), half)) {
      return new SearchPlan(null, 0, whole("few of the queries differ").report(), true);
    }
    return new Trial(index, drawn.queries(), asking.count()).run(half, fewestCandidates);
  }

  /** The other queries meet all the rows of their keys, and so would hide what these miss. */
  private Queries ofLargeKeys(Queries queries, CellIndex<?> index) {
    HashSet<String> large = new HashSet<>(index.cellRows().keySet());
    return space.table().hasKeys()
        ? new Queries(queries.rows.filter(query -> large.contains(query.key())))
        : queries;
  }

  private static long sum(long[] counts) {
    return Arrays.stream(counts).sum();
  }

  private CostModel costs(long queries, double met) {
    return new CostModel(rows, queries, met, wanted.own() && !isOfCodes());
  }

  private boolean isOfCodes() {
    return space.table().form() instanceof RowForm.Codes;
  }

  private boolean mayWin(CostModel costs, int half) {
    double wasted = costs.exact(2L * half) + (throwaway ? costs.building() : 0);
    return costs.exact() > WORTH_A_TRY * wasted + costs.byCells(1, 8.0 * wanted.k());
  }

  private SearchPlan whole(String reason) {
    return new SearchPlan(null, 0, SearchReport.whole(isOfCodes(), reason), false);
  }

  /** The user is to know before a search that may take far longer than they expect. */
  private SearchPlan hindered(String obstacle) {
    LoggerFactory.getLogger(Tuning.class).warn("Searching exactly, because {}.", obstacle);
    return whole(obstacle);
  }

  /** The work on one sample. */
  private final class Trial {
    /** Null if only the candidates are tuned. */
    final CellIndex<?> index;

    final List<Tagged<Point>> sample;
    final long queries;
    final GroundTruth truth;
    final List<List<GroundTruth.Found>> found = new ArrayList<>();
    final List<CentroidDistances> distances = new ArrayList<>();
    int candidates = Integer.MAX_VALUE;

    Trial(CellIndex<?> index, List<Tagged<Point>> sample, long queries) {
      this.index = index;
      this.sample = sample;
      this.queries = queries;
      truth =
          new GroundTruth(
              index == null ? located(space) : index.scan(space.space(), null, broadcastBytes),
              space.table(),
              reranker,
              wanted,
              target);
    }

    private <R> TableScan<R> located(SearchSpace<R> whole) {
      return new TableScan<>(whole.table(), whole.space(), broadcastBytes, null, true);
    }

    SearchPlan run(int half, int fewestCandidates) {
      // Few queries, or very wide ones, give a smaller sample than was asked for.
      int step = Math.min(half, sample.size() / (1 + ATTEMPTS));
      step = ProbeTuner.canVouch(step, target) ? step : sample.size() / 2;
      if (!ProbeTuner.canVouch(step, target)) {
        if (reranker == null) {
          return whole("too few of the queries could be sampled to tune on");
        }
        answer(sample.size());
        candidates = Math.max(fewestCandidates, truth.candidates());
        return unprobed(0);
      }
      String obstacle =
          "the search by cells stayed below a recall of " + target + " on sampled queries";
      for (int tuned = step; tuned + step <= sample.size(); tuned += step) {
        answer(tuned + step);
        if (reranker != null) {
          candidates = Math.max(fewestCandidates, neededCandidates(tuned));
        }
        if (index == null) {
          if (recall(tuned) < target) {
            continue;
          }
          return unprobed(tuned);
        }
        List<TuningQuery> answers = answers();
        ProbeRule probing = probing(answers.subList(0, tuned));
        ProbeTuner.Outcome checked =
            ProbeTuner.Outcome.of(probing, answers.subList(tuned, answers.size()));
        CostModel costs =
            costs(
                queries,
                answers.stream().mapToLong(it -> sum(it.cellRows())).average().orElseThrow());
        if (costs.exact() <= costs.byCells(checked.probes(), checked.candidates())) {
          obstacle =
              Phrases.format(
                  "for a recall of %s a query would have to probe %.0f of %,d cells",
                  target, checked.probes(), index.cells.count());
          break;
        }
        if (checked.pairs() == 0 || checked.recall() >= target) {
          return new SearchPlan(
              probing,
              candidates,
              SearchReport.of(
                  index.cells, checked, wanted, reranker == null ? 0 : candidates, isOfCodes()),
              false);
        }
      }
      if (reranker == null) {
        return hindered(obstacle);
      }
      candidates =
          recall(found.size() - step) < target
              ? Math.max(candidates, truth.candidates())
              : candidates;
      return unprobed(found.size() - step);
    }

    /** So many hold nearly all the true neighbours of the queries before this one. */
    private int neededCandidates(int end) {
      int[] ranks =
          found.subList(0, end).stream()
              .flatMap(List::stream)
              .mapToInt(GroundTruth.Found::rank)
              .sorted()
              .toArray();
      return ranks.length == 0
          ? 0
          : 1 + ranks[(int) ((1 - BY_CANDIDATES * (1 - target)) * ranks.length)];
    }

    /** Finds the truth of the sampled queries up to this one. */
    private void answer(int end) {
      List<Tagged<Point>> more = sample.subList(found.size(), end);
      if (index != null) {
        distances.addAll(List.of(CellIndex.distances(index.cells, placed(more))));
      }
      for (List<GroundTruth.Found> neighbors : truth.of(more)) {
        int home = index == null ? 0 : distances.get(found.size()).home();
        found.add(neighbors);
        // A query's own row is surely found, and does not count.
        int own = wanted.own() ? IterableUtils.indexOf(neighbors, it -> it.cell() == home) : -1;
        if (own >= 0) {
          GroundTruth.Found old = neighbors.remove(own);
          if (old.count() > 1) {
            neighbors.add(new GroundTruth.Found(home, old.rank(), old.count() - 1));
          }
        }
      }
    }

    private Point[] placed(List<Tagged<Point>> some) {
      Space<?> here = space.space().get();
      return CellIndex.placed(here, here.prepare(Tagged.points(some)));
    }

    private List<TuningQuery> answers() {
      return IntStream.range(0, found.size())
          .mapToObj(
              q ->
                  new TuningQuery(
                      distances.get(q),
                      index.cellRows().get(sample.get(q).key()),
                      found.get(q).stream()
                          .filter(it -> it.rank() < candidates)
                          .collect(
                              Collectors.toMap(
                                  GroundTruth.Found::cell, GroundTruth.Found::count, Integer::sum)),
                      found.get(q).stream().mapToLong(GroundTruth.Found::count).sum()))
          .toList();
    }

    private ProbeRule probing(List<TuningQuery> seen) {
      ProbeTuner tuner = new ProbeTuner(target, wanted.k());

      return tuner.canVouch(seen) || !wanted.isByRadius()
          ? tuner.cheapest(seen)
          : tuner.cautious(
              seen,
              TuningQuery.madeUp(
                  index.cells,
                  seen,
                  placed(sample.subList(0, seen.size())),
                  wanted.radius().space().reach()));
    }

    /** Of a scan of all rows, for the queries from this one on. */
    private double recall(int from) {
      return found.subList(from, found.size()).stream()
          .flatMap(List::stream)
          .mapToInt(it -> it.rank() < candidates ? 1 : 0)
          .average()
          .orElse(1);
    }

    private SearchPlan unprobed(int checkedFrom) {
      return new SearchPlan(
          null,
          candidates,
          SearchReport.reranked(
              recall(checkedFrom), found.size() - checkedFrom, wanted, candidates),
          false);
    }
  }
}
