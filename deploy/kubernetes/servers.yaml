# Three servers, each with its own cells on its own volume. docs/deployment.md makes the secrets.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: noma
spec:
  serviceName: noma-servers
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: noma-server}
  template:
    metadata:
      labels: {app.kubernetes.io/name: noma-server}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # They would add NOMA_* variables, which is how the server reads its options.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: noma-server}
      containers:
        - name: server
          image: localhost/noma:1.1.0 # Replace with the name that you pushed the image under.
          command: [noma-server]
          args:
            - --tls-cert=/etc/noma/tls/tls.crt
            - --tls-key=/etc/noma/tls/tls.key
            - --tokens=/etc/noma/tokens/tokens
            - --health-listen=0.0.0.0:50052
            - --log-format=json
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          startupProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 5
          # Not the health service, which fails when storage does: a restart would then lose the
          # results that wait in memory.
          livenessProbe:
            tcpSocket: {port: health}
          # No CPU limit, because throttling pauses a process for many slots at a time.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /var/lib/noma}
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/noma/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/noma/tokens, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: tls, secret: {secretName: noma-tls}}
        - {name: tokens, secret: {secretName: noma-tokens}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: noma-servers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: noma-server}
  ports:
    - {name: metrics, port: 9464}
