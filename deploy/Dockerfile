# From the top of the repository: docker build -f deploy/Dockerfile -t perm-batch .
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /perm-batch ./cmd/perm-batch

FROM scratch
COPY --from=build /perm-batch /perm-batch
ENTRYPOINT ["/perm-batch"]
