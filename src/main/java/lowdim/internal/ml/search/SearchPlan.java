package lowdim.internal.ml.search;

import lowdim.internal.core.ivf.ProbeRule;

/**
 * How one search is to run. The plan depends on the content of the rows and queries, and not on
 * their partitioning.
 *
 * @param probing the rule for which cells a query probes, or null if it is compared with all the
 *     rows of its key
 * @param candidates how many rows are re-ranked for each query, if any are
 * @param report null without a target recall
 * @param mostlyCopies whether the queries are many, and only a few of them differ
 */
record SearchPlan(ProbeRule probing, int candidates, SearchReport report, boolean mostlyCopies) {}
