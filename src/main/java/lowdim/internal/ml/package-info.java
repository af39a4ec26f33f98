/** The second layer: all that the public stages need in order to run on Spark. */
package lowdim.internal.ml;
