/**
 * Exact nearest-neighbour search over a distributed table.
 *
 * <p>Fast arithmetic only rules rows out, within a bound on its rounding error. The rest are ranked
 * by exact distance and then by tag, so no answer depends on partitioning, storage or SIMD.
 */
package lowdim.internal.ml.search;
