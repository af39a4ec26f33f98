/** One small immutable map for each method. */
package lowdim.internal.core.maps;
