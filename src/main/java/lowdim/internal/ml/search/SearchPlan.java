package lowdim.internal.ml.search;

import lowdim.internal.core.ivf.ProbeRule;

/**
 * How one join is to run. It follows from the content of the rows and queries alone.
 *
 * @param probing null if each query is to meet all the rows of its key
 * @param candidates how many rows of each query are re-ranked, if any are
 * @param report null without a target recall
 * @param mostlyCopies whether the queries are many, and only a few of them differ
 */
record SearchPlan(ProbeRule probing, int candidates, SearchReport report, boolean mostlyCopies) {}
