/** The third layer: it measures what a compression costs, and reports that. */
package lowdim.internal.evaluation;
