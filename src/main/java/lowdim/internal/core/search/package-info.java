/**
 * Finds the nearest neighbours among rows or codes that are in memory, by scanning shards of them
 * into a heap for each query.
 */
package lowdim.internal.core.search;
