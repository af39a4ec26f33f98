/** Finds the nearest rows among those in memory: metrics, screens, heaps and shards. No Spark. */
package lowdim.internal.search.core;
