export { availableKernels, KernelChoiceError, kernelName, type KernelName } from "./select.ts";
