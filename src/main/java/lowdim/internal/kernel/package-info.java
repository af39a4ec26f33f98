/** The released base types of the stages that have a kernel, which is a similarity function. */
package lowdim.internal.kernel;
