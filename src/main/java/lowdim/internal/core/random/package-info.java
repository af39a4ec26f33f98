/** The counter-based generator and its distributions. */
package lowdim.internal.core.random;
