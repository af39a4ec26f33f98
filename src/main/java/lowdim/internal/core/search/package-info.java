/** Finds the nearest rows among those in memory: metrics, screens, heaps and shards. */
package lowdim.internal.core.search;
